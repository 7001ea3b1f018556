'use client'

import { Activity } from 'lucide-react'
import { parseAsInteger, useQueryStates } from 'nuqs'
import { type ReactNode, useState } from 'react'
import { useProject } from '@/components/projects/current-project'
import { Card } from '@/components/ui/card'
import { CodeBlock } from '@/components/ui/code-block'
import { Copyable } from '@/components/ui/copy'
import { Modal } from '@/components/ui/dialog'
import { shorten } from '@/components/ui/format'
import { PageHeader } from '@/components/ui/page-header'
import { PagedTable } from '@/components/ui/paged-table'
import { EmptyState } from '@/components/ui/states'
import type { Column } from '@/components/ui/table'
import { Time } from '@/components/ui/values'
import type { Event } from '@/lib/events/schemas'
import { EventTypeButton, EventTypeFilter, parseAsEventType } from './event-types'

const FILTERS = { type: parseAsEventType, page: parseAsInteger.withDefault(1) }

/** The endpoint and the buyer, where the event names them. */
function subjectOf({ data }: Event): string {
  const { endpoint, payer_wallet: payer } = data
  return [endpoint, typeof payer === 'string' && shorten(payer)].filter((part) => typeof part === 'string').join(' · ')
}

function columns(onOpen: (event: Event) => void): Column<Event>[] {
  return [
    {
      header: 'Type',
      cell: (event) => (
        <>
          <EventTypeButton type={event.type} onClick={() => onOpen(event)} />
          <code className="block text-muted text-xs wrap-anywhere sm:hidden">{subjectOf(event)}</code>
        </>
      ),
    },
    {
      header: 'About',
      from: 'sm',
      cell: (event) => <code className="text-muted text-xs wrap-anywhere">{subjectOf(event)}</code>,
    },
    { header: 'Event', from: 'md', cell: ({ id }) => <Copyable short value={id} label="event id" /> },
    { header: 'Time', align: 'right', cell: ({ timestamp }) => <Time iso={timestamp} /> },
  ]
}

const EMPTY = (
  <EmptyState icon={Activity} title="No events yet">
    Payments, new endpoints and changed prices appear here as they happen.
  </EmptyState>
)

export function EventList(): ReactNode {
  const [filters, setFilters] = useQueryStates(FILTERS, { history: 'push' })
  const [open, setOpen] = useState<Event | null>(null)
  return (
    <>
      <PageHeader
        title="Events"
        description="What happened in this project, as your webhooks receive it."
        action={<EventTypeFilter value={filters.type} onChange={(type) => setFilters({ type, page: 1 })} />}
      />
      <Card>
        <PagedTable
          label="Events"
          path={`/projects/${useProject().id}/events`}
          filters={filters}
          onFilters={setFilters}
          columns={columns(setOpen)}
          onOpen={setOpen}
          empty={EMPTY}
        />
      </Card>
      {open && (
        <Modal
          shape="sheet"
          title={open.type}
          description={<Time iso={open.timestamp} />}
          onClose={() => setOpen(null)}
        >
          <CodeBlock code={JSON.stringify(open, null, 2)} label="event" wrap className="max-h-none" />
        </Modal>
      )}
    </>
  )
}
