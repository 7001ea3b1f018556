'use client'

import dynamic from 'next/dynamic'
import type { ReactNode } from 'react'
import { formatUsd } from '@/components/ui/format'
import { Skeleton } from '@/components/ui/states'
import type { SeriesPoint } from '@/lib/analytics/schemas'
import { nameOf, peakOf } from './series'

const Bars = dynamic(() => import('./bars').then((module) => module.Bars), {
  ssr: false,
  loading: () => (
    <div role="status" aria-label="Loading" className="h-full">
      <Skeleton className="h-full bg-subtle" />
    </div>
  ),
})

/** Revenue by UTC day, or by hour where the dates are times. */
export function RevenueChart({ series, label }: { series: SeriesPoint[]; label: string }): ReactNode {
  const peak = peakOf(series)
  const [first, last] = [series[0], series.at(-1)]
  if (!peak || !first || !last) {
    return (
      <figure aria-label={label} className="grid h-56 place-items-center rounded-lg border border-dashed text-muted">
        No revenue in this period
      </figure>
    )
  }
  return (
    <figure aria-label={label} className="h-56 min-w-0 tabular-nums [&_g]:outline-none">
      <Bars series={series} label={label} />
      <figcaption className="sr-only">
        From {nameOf(first.date)} to {nameOf(last.date)}. Highest: {formatUsd(peak.revenue)}, {nameOf(peak.date)}. Last:{' '}
        {formatUsd(last.revenue)}.
      </figcaption>
    </figure>
  )
}
