'use client'

import type { UseQueryResult } from '@tanstack/react-query'
import type { ReactNode } from 'react'
import { formatCount, formatMs, formatRate } from '@/components/charts/figures'
import { Outdated, PERIOD_NAMES, usePeriod } from '@/components/charts/period'
import { ShareBar, Stat, Stats, StatsSkeleton } from '@/components/charts/stats'
import { Card } from '@/components/ui/card'
import { counted, formatUsd } from '@/components/ui/format'
import { Loaded } from '@/components/ui/states'
import type { EndpointFunnel } from '@/lib/analytics/schemas'

/** The funnel report for one endpoint: one row, or none once the endpoint is deleted. */
type Props = { query: UseQueryResult<EndpointFunnel[]> }

export function EndpointStats({ query }: Props): ReactNode {
  return (
    <Card>
      <Loaded query={query} skeleton={<StatsSkeleton />}>
        {([row]) =>
          row && (
            <Stats stale={query.isPlaceholderData}>
              <Stat label="Revenue" value={formatUsd(row.revenue)} notes={[counted(row.settled, 'paid call')]} />
              <Stat
                label="Conversion"
                value={formatRate(row.conversionRate, row.offered)}
                notes={[`of ${counted(row.offered, 'offer')}`]}
              />
              <Stat
                label="Upstream errors"
                value={formatRate(row.upstreamErrorRate, row.upstreamCalls)}
                notes={[`of ${counted(row.upstreamCalls, 'call')}`]}
              />
              <Stat
                label="Latency, p50"
                value={formatMs(row.latencyP50Ms)}
                notes={[row.latencyP95Ms === null ? 'No calls to time' : `${formatMs(row.latencyP95Ms)} at p95`]}
              />
            </Stats>
          )
        }
      </Loaded>
      <Outdated query={query} />
    </Card>
  )
}

function Stages({ row: { offered, verified, settled } }: { row: EndpointFunnel }): ReactNode {
  // A buyer can reuse an offer, so a later stage can be the largest.
  const most = Math.max(offered, verified, settled, 1)
  const kept = (count: number, before: number, noun: string): string =>
    before > 0 && count <= before ? `${formatRate(count / before, before)} of ${noun}` : ''
  const stages = [
    { label: 'Offers made', count: offered, note: '' },
    { label: 'Payments verified', count: verified, note: kept(verified, offered, 'offers') },
    { label: 'Payments settled', count: settled, note: kept(settled, verified, 'verified') },
  ]
  return (
    <ol className="grid gap-4 p-4 sm:p-5">
      {stages.map(({ label, count, note }) => (
        <li key={label}>
          <p className="mb-1.5 flex items-baseline gap-3 tabular-nums">
            <span className="mr-auto font-medium">{label}</span>
            <span className="text-muted text-xs">{note}</span>
            <span className="font-medium">{formatCount(count)}</span>
          </p>
          <ShareBar share={count / most} className="h-2.5" />
        </li>
      ))}
    </ol>
  )
}

function Refusals({ row: { refusals } }: { row: EndpointFunnel }): ReactNode {
  if (refusals.length === 0) return <p className="px-5 py-16 text-center text-muted">No buyer was refused.</p>
  return (
    <ul className="divide-y">
      {refusals.map(({ reason, message, count }) => (
        <li key={reason} className="flex items-baseline justify-between gap-4 px-4 py-2.5 sm:px-5">
          <div className="min-w-0 wrap-anywhere">
            <p>{message}</p>
            <p className="font-mono text-muted text-xs">{reason}</p>
          </div>
          <span className="font-medium tabular-nums">{formatCount(count)}</span>
        </li>
      ))}
    </ul>
  )
}

export function Funnel({ query }: Props): ReactNode {
  const period = `${PERIOD_NAMES[usePeriod()]}, UTC`
  return (
    <div className="grid gap-5 xl:grid-cols-[5fr_6fr]">
      <Card title="Funnel" description={period}>
        <Loaded query={query}>{([row]) => row && <Stages row={row} />}</Loaded>
      </Card>
      <Card title="Why buyers were refused" description={period}>
        <Loaded query={query}>{([row]) => row && <Refusals row={row} />}</Loaded>
      </Card>
    </div>
  )
}
