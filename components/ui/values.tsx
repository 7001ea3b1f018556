import type { ReactNode } from 'react'
import { cn } from './cn'
import { formatUsd } from './format'

export function Money({ usd, className }: { usd: string; className?: string }): ReactNode {
  return <span className={cn('font-medium tabular-nums', className)}>{formatUsd(usd)}</span>
}

const DAY = new Intl.DateTimeFormat('en', { dateStyle: 'medium' })
const MOMENT = new Intl.DateTimeFormat('en', {
  month: 'short',
  day: 'numeric',
  hour: '2-digit',
  minute: '2-digit',
  second: '2-digit',
  hourCycle: 'h23',
})

/** A time in the reader's zone, with the exact UTC value on hover. Other years show their date alone. */
export function Time({ iso, dateOnly }: { iso: string; dateOnly?: boolean }): ReactNode {
  const date = new Date(iso)
  const format = dateOnly || date.getFullYear() !== new Date().getFullYear() ? DAY : MOMENT
  return (
    <time dateTime={iso} title={iso} className="whitespace-nowrap text-muted tabular-nums">
      {format.format(date)}
    </time>
  )
}

export function TimeOrNever({ iso }: { iso: string | null }): ReactNode {
  return iso ? <Time iso={iso} /> : <span className="text-muted">Never</span>
}

export function Facts({ children, className }: { children: ReactNode; className?: string }): ReactNode {
  return <dl className={cn('grid grid-cols-[6.5rem_minmax(0,1fr)] items-center gap-x-3', className)}>{children}</dl>
}

export function Fact({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <>
      <dt className="text-muted">{label}</dt>
      <dd className="flex min-h-6 min-w-0 flex-wrap items-center gap-x-1.5 wrap-anywhere">{children}</dd>
    </>
  )
}
