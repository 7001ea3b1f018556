'use client'

import { Plus, Route } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { useEndpoints } from '@/components/api/queries'
import type { Endpoint } from '@/components/api/types'
import { useProject } from '@/components/projects/current-project'
import { Badge } from '@/components/ui/badge'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { Copyable, CopyButton } from '@/components/ui/copy'
import { PageHeader } from '@/components/ui/page-header'
import { EmptyState, Loaded } from '@/components/ui/states'
import { type Column, Table } from '@/components/ui/table'
import { Money } from '@/components/ui/values'
import { METHODS } from './draft'

export function EndpointStatus({ isActive }: { isActive: boolean }): ReactNode {
  return <Badge tone={isActive ? 'good' : 'neutral'}>{isActive ? 'Active' : 'Paused'}</Badge>
}

const COLUMNS: Column<Endpoint>[] = [
  {
    header: 'Path',
    cell: ({ id, projectId, path, url }) => (
      <span className="flex items-center gap-1">
        <Link
          href={`/dashboard/${projectId}/endpoints/${id}`}
          className="rounded py-1 font-medium font-mono wrap-anywhere hover:text-accent"
        >
          {path}
        </Link>
        <CopyButton value={url} label={`paid URL of ${path}`} />
      </span>
    ),
  },
  {
    header: 'Methods',
    from: 'sm',
    cell: ({ methods }) => (
      <span className="text-muted">{methods.length === METHODS.length ? 'All' : methods.join(', ')}</span>
    ),
  },
  {
    header: 'Upstream',
    from: 'md',
    cell: ({ upstreamUrl }) => <Copyable value={upstreamUrl} label="upstream URL" className="text-muted" />,
  },
  { header: 'Status', cell: ({ isActive }) => <EndpointStatus isActive={isActive} /> },
  { header: 'Price', align: 'right', cell: ({ priceUsd }) => <Money usd={priceUsd} /> },
]

export function EndpointList(): ReactNode {
  const { id } = useProject()
  const action = (
    <ButtonLink href={`/dashboard/${id}/endpoints/new`} variant="primary">
      <Plus /> New endpoint
    </ButtonLink>
  )
  return (
    <>
      <PageHeader title="Endpoints" description="The routes that buyers pay for." action={action} />
      <Card>
        <Loaded query={useEndpoints(id)}>
          {(endpoints) =>
            endpoints.length > 0 ? (
              <Table label="Endpoints" columns={COLUMNS} rows={endpoints} />
            ) : (
              <EmptyState icon={Route} title="No endpoints yet">
                Give a route of your API a price, and Farebox gives you a URL that collects it.
              </EmptyState>
            )
          }
        </Loaded>
      </Card>
    </>
  )
}
