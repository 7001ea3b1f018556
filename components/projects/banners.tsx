'use client'

import { FlaskConical } from 'lucide-react'
import type { ReactNode } from 'react'
import { useResource } from '@/components/api/queries'
import type { ProjectStatus } from '@/components/api/types'
import { Notice } from '@/components/ui/notice'
import { NetworkName } from './networks'

export function SandboxBanner(): ReactNode {
  return (
    <p className="flex items-center justify-center gap-2 border-warn/15 border-b bg-warn-soft px-4 py-1.5 text-warn text-xs">
      <FlaskConical className="size-3.5 shrink-0" />
      <span>
        <strong className="font-semibold">Sandbox project.</strong> Test money on a local chain.
      </span>
    </p>
  )
}

/** One warning for each of the project's networks on which nobody can pay. */
export function NetworkProblems({ projectId }: { projectId: string }): ReactNode {
  const networks = useResource<ProjectStatus>(`/projects/${projectId}/status`).data?.networks ?? []
  // The API reports each token, and several tokens of a network often share one problem.
  const problems = new Map(
    networks.filter(({ ready }) => !ready).map((each) => [`${each.network} ${each.problem}`, each]),
  )
  return [...problems].map(([key, { network, problem, setting }]) => (
    <Notice key={key} tone="warn" className="mb-5">
      <p className="font-semibold">
        Buyers cannot pay on <NetworkName id={network} />
      </p>
      {problem}{' '}
      {setting && !problem?.includes(setting) && (
        <>
          The setting is <code>{setting}</code>; restart Farebox after changing it.
        </>
      )}
    </Notice>
  ))
}
