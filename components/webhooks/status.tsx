import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import { Countdown } from '@/components/ui/countdown'
import type { Delivery } from '@/lib/deliveries/schemas'
import type { Webhook } from '@/lib/webhooks/schemas'

export function WebhookStatus({ isActive, disabledReason, failingSince }: Webhook): ReactNode {
  if (!isActive) return disabledReason ? <Badge tone="bad">Disabled</Badge> : <Badge>Paused</Badge>
  return failingSince ? <Badge tone="warn">Failing</Badge> : <Badge tone="good">Active</Badge>
}

export const DELIVERY_LOOKS: Record<Delivery['status'], { label: string; tone: Tone }> = {
  succeeded: { label: 'Succeeded', tone: 'good' },
  pending: { label: 'Pending', tone: 'warn' },
  failed: { label: 'Failed', tone: 'bad' },
}

export function DeliveryStatus({ status }: Pick<Delivery, 'status'>): ReactNode {
  const { label, tone } = DELIVERY_LOOKS[status]
  return <Badge tone={tone}>{label}</Badge>
}

export function NextAttempt({ status, nextAttemptAt }: Delivery): ReactNode {
  if (status !== 'pending' || !nextAttemptAt) return <span className="text-muted">None</span>
  return (
    <time dateTime={nextAttemptAt} title={nextAttemptAt} className="whitespace-nowrap tabular-nums">
      <Countdown until={nextAttemptAt} after="Now">
        {(left) => `In ${left}`}
      </Countdown>
    </time>
  )
}

/** What came of an attempt, and how long it took. */
export function Outcome({ responseStatus, durationMs }: Pick<Delivery, 'responseStatus' | 'durationMs'>): ReactNode {
  if (responseStatus === null && durationMs === null) return <span className="text-muted">None</span>
  const accepted = responseStatus !== null && responseStatus >= 200 && responseStatus < 300
  return (
    <span className="whitespace-nowrap tabular-nums">
      <span className={accepted ? 'font-medium' : 'font-medium text-bad'}>
        {responseStatus === null ? 'No reply' : `HTTP ${responseStatus}`}
      </span>{' '}
      {durationMs !== null && <span className="ml-1 text-muted text-xs">{durationMs.toLocaleString('en')} ms</span>}
    </span>
  )
}
