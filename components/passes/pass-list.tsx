'use client'

import { Ticket, X } from 'lucide-react'
import Link from 'next/link'
import { parseAsInteger, parseAsString, parseAsStringLiteral, useQueryStates } from 'nuqs'
import type { ReactNode } from 'react'
import { toast } from 'sonner'
import { api } from '@/components/api/client'
import { useWrite } from '@/components/api/queries'
import { useProject } from '@/components/projects/current-project'
import { customerHref } from '@/components/transactions/links'
import { Badge, type Tone } from '@/components/ui/badge'
import { Button, ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { Confirm, Dialog } from '@/components/ui/dialog'
import { shorten } from '@/components/ui/format'
import { PageHeader } from '@/components/ui/page-header'
import { PagedTable } from '@/components/ui/paged-table'
import { Segmented } from '@/components/ui/segmented'
import { EmptyState } from '@/components/ui/states'
import type { Column } from '@/components/ui/table'
import { TimeOrNever } from '@/components/ui/values'
import type { Pass, PassStatus } from '@/lib/passes/schemas'

const STATUSES: Record<PassStatus, { label: string; tone: Tone }> = {
  active: { label: 'Active', tone: 'good' },
  spent: { label: 'Spent', tone: 'neutral' },
  expired: { label: 'Expired', tone: 'neutral' },
  revoked: { label: 'Revoked', tone: 'bad' },
}
const NAMES = Object.keys(STATUSES) as PassStatus[]
const OPTIONS = [{ value: null, label: 'All' }, ...NAMES.map((value) => ({ value, label: STATUSES[value].label }))]
const FILTERS = { status: parseAsStringLiteral(NAMES), planId: parseAsString, page: parseAsInteger.withDefault(1) }

function Holder({ projectId, payerWallet }: Pass): ReactNode {
  return (
    <Link
      href={customerHref(projectId, payerWallet)}
      prefetch={false}
      title={payerWallet}
      className="whitespace-nowrap rounded font-mono text-xs hover:text-accent hover:underline"
    >
      {shorten(payerWallet)}
    </Link>
  )
}

function Use({ calls, callsUsed }: Pass): ReactNode {
  return (
    <div className="whitespace-nowrap tabular-nums">
      {callsUsed.toLocaleString('en')}
      {calls !== null && (
        <>
          <span className="text-muted"> of {calls.toLocaleString('en')}</span>
          <div className="mt-0.5 h-1 w-16 overflow-hidden rounded-full bg-line">
            <div className="h-full bg-accent" style={{ width: `${(100 * callsUsed) / calls}%` }} />
          </div>
        </>
      )}
    </div>
  )
}

function RevokeForm({ id, projectId }: Pass): ReactNode {
  const list = `/projects/${projectId}/passes`
  const write = useWrite({
    send: () => api('DELETE', `${list}/${id}`),
    changes: list,
    onSuccess: () => toast.success('Pass revoked'),
  })
  return <Confirm label="Revoke pass" write={write} />
}

function Status(pass: Pass): ReactNode {
  const { label, tone } = STATUSES[pass.status]
  return (
    <span className="inline-flex items-end gap-x-2 gap-y-1 max-sm:flex-col-reverse sm:items-center">
      {pass.status === 'active' && (
        <Dialog
          trigger={<Button size="sm">Revoke</Button>}
          title="Revoke this pass?"
          description={`${pass.name} stops working for ${shorten(pass.payerWallet)} at once. This cannot be undone, and it refunds nothing.`}
        >
          <RevokeForm {...pass} />
        </Dialog>
      )}
      <Badge tone={tone}>{label}</Badge>
    </span>
  )
}

const COLUMNS: Column<Pass>[] = [
  {
    header: 'Plan',
    cell: (pass) => (
      <>
        <p className="font-medium wrap-anywhere">{pass.name}</p>
        <p className="flex flex-wrap gap-x-2 text-xs leading-6">
          <span className="sm:hidden">
            <Holder {...pass} />
          </span>
          <Link href={`/dashboard/${pass.projectId}/transactions/${pass.paymentId}`} prefetch={false} className="link">
            Payment
          </Link>
        </p>
      </>
    ),
  },
  { header: 'Holder', from: 'sm', cell: (pass) => <Holder {...pass} /> },
  { header: 'Calls', cell: (pass) => <Use {...pass} /> },
  { header: 'Expires', from: 'md', cell: ({ expiresAt }) => <TimeOrNever iso={expiresAt} /> },
  { header: 'Last used', from: 'xl', cell: ({ lastUsedAt }) => <TimeOrNever iso={lastUsedAt} /> },
  { header: 'Status', align: 'right', cell: (pass) => <Status {...pass} /> },
]

export function PassList(): ReactNode {
  const { id } = useProject()
  const [filters, setFilters] = useQueryStates(FILTERS, { history: 'push' })
  const empty = (
    <EmptyState
      icon={Ticket}
      title="No passes yet"
      action={<ButtonLink href={`/dashboard/${id}/plans`}>See plans</ButtonLink>}
    >
      A buyer gets a pass by buying a plan, or by paying an endpoint that has a session.
    </EmptyState>
  )
  return (
    <>
      <PageHeader title="Passes" description="What buyers hold, and how much of it they have used." />
      <div className="mb-3 flex flex-wrap items-center gap-2">
        <Segmented
          label="Status"
          options={OPTIONS}
          value={filters.status}
          onChange={(status) => setFilters({ status, page: 1 })}
        />
        {filters.planId && (
          <Button icon={<X />} onClick={() => setFilters({ planId: null, page: 1 })}>
            Show every plan
          </Button>
        )}
      </div>
      <Card>
        <PagedTable
          label="Passes"
          path={`/projects/${id}/passes`}
          filters={filters}
          onFilters={setFilters}
          columns={COLUMNS}
          empty={empty}
        />
      </Card>
    </>
  )
}
