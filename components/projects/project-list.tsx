'use client'

import { LayoutGrid, Plus } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { useProjects } from '@/components/api/queries'
import type { Project } from '@/components/api/types'
import { Badge } from '@/components/ui/badge'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { Copyable } from '@/components/ui/copy'
import { PageHeader } from '@/components/ui/page-header'
import { EmptyState, Loaded } from '@/components/ui/states'
import { type Column, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/values'
import { NetworkName } from './networks'

const COLUMNS: Column<Project>[] = [
  {
    header: 'Project',
    cell: ({ id, name, slug }) => (
      <Link href={`/dashboard/${id}`} className="group block rounded py-1 wrap-anywhere">
        <span className="block font-medium group-hover:text-accent">{name}</span>
        <span className="font-mono text-muted text-xs">/pay/{slug}</span>
      </Link>
    ),
  },
  {
    header: 'Network',
    cell: ({ sandbox, network }) => (sandbox ? <Badge tone="warn">Sandbox</Badge> : <NetworkName id={network} />),
  },
  {
    header: 'Payout address',
    from: 'sm',
    cell: ({ walletAddress }) => <Copyable short value={walletAddress} label="payout address" />,
  },
  { header: 'Created', from: 'sm', align: 'right', cell: ({ createdAt }) => <Time iso={createdAt} dateOnly /> },
]

export function ProjectList(): ReactNode {
  const action = (
    <ButtonLink href="/dashboard/new" variant="primary">
      <Plus /> New project
    </ButtonLink>
  )
  return (
    <>
      <PageHeader title="Projects" description="Each has its own endpoints, keys and payout address." action={action} />
      <Card>
        <Loaded query={useProjects()}>
          {(projects) =>
            projects.length > 0 ? (
              <Table label="Projects" columns={COLUMNS} rows={projects} />
            ) : (
              <EmptyState icon={LayoutGrid} title="No projects yet">
                Create one to put a price on your API.
              </EmptyState>
            )
          }
        </Loaded>
      </Card>
    </>
  )
}
