'use client'

import { Webhook as WebhookIcon } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { useResource } from '@/components/api/queries'
import { useProject } from '@/components/projects/current-project'
import { Card } from '@/components/ui/card'
import { CopyButton } from '@/components/ui/copy'
import { counted } from '@/components/ui/format'
import { PageHeader } from '@/components/ui/page-header'
import { EmptyState, Loaded } from '@/components/ui/states'
import { type Column, Table } from '@/components/ui/table'
import { TimeOrNever } from '@/components/ui/values'
import type { Webhook } from '@/lib/webhooks/schemas'
import { WebhookStatus } from './status'
import { useWebhooksPath } from './use-webhooks-path'
import { EnableWebhook } from './webhook-actions'
import { CreateWebhook } from './webhook-form'

function Target({ id, url, description, disabledReason }: Webhook): ReactNode {
  return (
    <div className="py-1 wrap-anywhere">
      <span className="flex items-center gap-1">
        <Link
          href={`/dashboard/${useProject().id}/webhooks/${id}`}
          className="rounded font-medium font-mono text-[0.8125rem] hover:text-accent"
        >
          {url}
        </Link>
        <CopyButton value={url} label="URL" />
      </span>
      {description && <p className="text-muted text-xs">{description}</p>}
      {disabledReason && <p className="text-bad text-xs">{disabledReason}</p>}
    </div>
  )
}

const COLUMNS: Column<Webhook>[] = [
  { header: 'URL', cell: (webhook) => <Target {...webhook} /> },
  {
    header: 'Events',
    from: 'sm',
    cell: ({ eventTypes }) => (
      <span title={eventTypes.join(', ')} className="whitespace-nowrap text-muted">
        {eventTypes.length === 0 ? 'All' : counted(eventTypes.length, 'type')}
      </span>
    ),
  },
  { header: 'Last success', from: 'md', cell: ({ lastSuccessAt }) => <TimeOrNever iso={lastSuccessAt} /> },
  {
    header: 'Status',
    align: 'right',
    cell: (webhook) => (
      <span className="inline-flex items-end gap-2 max-sm:flex-col-reverse sm:items-center">
        {!webhook.isActive && <EnableWebhook webhook={webhook} />}
        <WebhookStatus {...webhook} />
      </span>
    ),
  },
]

export function WebhookList(): ReactNode {
  const query = useResource<Webhook[]>(useWebhooksPath())
  return (
    <>
      <PageHeader
        title="Webhooks"
        description="Signed requests that tell your server about payments and changes."
        action={<CreateWebhook />}
      />
      <Card>
        <Loaded query={query}>
          {(webhooks) =>
            webhooks.length > 0 ? (
              <Table label="Webhooks" columns={COLUMNS} rows={webhooks} />
            ) : (
              <EmptyState icon={WebhookIcon} title="No webhooks yet">
                Add a URL, and it hears of each payment as it settles.
              </EmptyState>
            )
          }
        </Loaded>
      </Card>
    </>
  )
}
