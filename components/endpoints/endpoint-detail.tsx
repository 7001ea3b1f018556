'use client'

import { useParams } from 'next/navigation'
import type { ReactNode } from 'react'
import { useResource } from '@/components/api/queries'
import type { Endpoint } from '@/components/api/types'
import { useProject } from '@/components/projects/current-project'
import { Copyable } from '@/components/ui/copy'
import { PageHeader } from '@/components/ui/page-header'
import { Loaded } from '@/components/ui/states'
import { Money } from '@/components/ui/values'
import { DeleteEndpoint, EditEndpoint } from './edit-endpoint'
import { EndpointStatus } from './endpoint-list'
import { Snippets } from './snippets'
import { TestPayment } from './test-payment'

function Header({ endpoint }: { endpoint: Endpoint }): ReactNode {
  return (
    <PageHeader
      back={{ href: `/dashboard/${endpoint.projectId}/endpoints`, label: 'Endpoints' }}
      title={
        <>
          <span className="min-w-0 font-mono">{endpoint.path}</span>
          <EndpointStatus isActive={endpoint.isActive} />
        </>
      }
      description={<Copyable value={endpoint.url} label="paid URL" />}
      action={
        <p className="text-muted">
          <Money usd={endpoint.priceUsd} className="font-semibold text-ink text-xl tracking-tight" /> per request
        </p>
      }
    />
  )
}

export function EndpointDetail(): ReactNode {
  const { endpointId } = useParams<{ endpointId: string }>()
  const query = useResource<Endpoint>(`/projects/${useProject().id}/endpoints/${endpointId}`)
  return (
    <Loaded query={query}>
      {(endpoint) => (
        <>
          <Header endpoint={endpoint} />
          <div className="grid gap-5">
            <div className="grid gap-5 xl:grid-cols-[5fr_6fr]">
              <TestPayment endpoint={endpoint} />
              <Snippets endpoint={endpoint} />
            </div>
            <EditEndpoint endpoint={endpoint} />
            <DeleteEndpoint endpoint={endpoint} />
          </div>
        </>
      )}
    </Loaded>
  )
}
