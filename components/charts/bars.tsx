'use client'

import type { ReactNode } from 'react'
import { Bar, BarChart, CartesianGrid, ResponsiveContainer, Tooltip, XAxis, YAxis } from 'recharts'
import { counted, formatUsd } from '@/components/ui/format'
import type { SeriesPoint } from '@/lib/analytics/schemas'
import { nameOf, stepsUpTo, tickOf } from './series'

const AXIS = { tickLine: false, axisLine: false, tick: { fill: 'var(--muted)', fontSize: 12 } }
const DOLLARS = new Intl.NumberFormat('en', {
  style: 'currency',
  currency: 'USD',
  notation: 'compact',
  maximumSignificantDigits: 4,
})

// A float only sets a bar's height. The amounts that are read come from the strings.
const heightOf = ({ revenue }: SeriesPoint): number => Number(revenue)

function Reading({ point }: { point?: SeriesPoint }): ReactNode {
  if (!point) return null
  return (
    <div role="status" className="rounded-lg border bg-surface px-3 py-2 text-xs tabular-nums shadow-lg">
      <p className="text-muted">{nameOf(point.date)}</p>
      <p className="font-semibold text-sm">{formatUsd(point.revenue)}</p>
      <p className="text-muted">{counted(point.transactionCount, 'paid call')}</p>
    </div>
  )
}

/** The only module that imports recharts. Use it through `RevenueChart`, which loads it on demand. */
export function Bars({ series, label }: { series: SeriesPoint[]; label: string }): ReactNode {
  const ticks = stepsUpTo(Math.max(...series.map(heightOf)))
  return (
    <ResponsiveContainer initialDimension={{ width: 300, height: 224 }}>
      <BarChart
        data={series}
        aria-label={`${label}. The arrow keys read each bar.`}
        margin={{ top: 8, right: 0, bottom: 0, left: 0 }}
        barCategoryGap={series.length > 60 ? '10%' : '18%'}
      >
        <CartesianGrid vertical={false} stroke="var(--line)" />
        <XAxis
          {...AXIS}
          dataKey="date"
          tickFormatter={tickOf}
          interval="equidistantPreserveStart"
          minTickGap={24}
          tickMargin={6}
          height={26}
        />
        <YAxis
          {...AXIS}
          width="auto"
          ticks={ticks}
          domain={[0, ticks.at(-1) ?? 1]}
          tickFormatter={(value: number) => DOLLARS.format(value)}
        />
        <Tooltip
          cursor={{ fill: 'var(--subtle)', stroke: 'none' }}
          isAnimationActive={false}
          content={({ active, payload }) => active && <Reading point={payload[0]?.payload} />}
        />
        <Bar dataKey={heightOf} fill="var(--accent)" radius={[3, 3, 0, 0]} maxBarSize={56} isAnimationActive={false} />
      </BarChart>
    </ResponsiveContainer>
  )
}
