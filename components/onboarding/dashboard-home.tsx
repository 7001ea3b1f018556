'use client'

import { useRouter } from 'next/navigation'
import { type ReactNode, useEffect, useState } from 'react'
import { useProjects } from '@/components/api/queries'
import type { Project } from '@/components/api/types'
import { lastUsedProject } from '@/components/projects/current-project'
import { Loaded, SkeletonRows } from '@/components/ui/states'
import { GuidedSetup } from './guided-setup'

function Destination({ projects }: { projects: Project[] }): ReactNode {
  const router = useRouter()
  // Decided once: the guided flow creates a project halfway through and must not be left then.
  const [target] = useState(() => lastUsedProject(projects))
  useEffect(() => {
    if (target) router.replace(`/dashboard/${target.id}`)
  }, [target, router])
  return target ? <SkeletonRows /> : <GuidedSetup first />
}

export function DashboardHome(): ReactNode {
  return <Loaded query={useProjects()}>{(projects) => <Destination projects={projects} />}</Loaded>
}
