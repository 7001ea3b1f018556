'use client'

import type { UseQueryResult } from '@tanstack/react-query'
import type { ReactNode } from 'react'
import { Card, CardBody } from '@/components/ui/card'
import { Segmented } from '@/components/ui/segmented'
import { Loaded, Skeleton } from '@/components/ui/states'
import type { Revenue } from '@/lib/analytics/schemas'
import { Figure, Figures } from './figures'

export const PERIODS = ['today', '7d', '30d'] as const
type Period = (typeof PERIODS)[number]

const LABELS: Record<Period, string> = { today: 'Today', '7d': '7 days', '30d': '30 days' }
const OPTIONS = PERIODS.map((value) => ({ value, label: LABELS[value] }))

function Key({ colour, children }: { colour: string; children: string }): ReactNode {
  return (
    <>
      <span className={`size-2 rounded-full ${colour}`} />
      {children}
    </>
  )
}

function Split({ uniquePayers, newPayers, returningPayers }: Revenue['overview']): ReactNode {
  return (
    <>
      <Figures className="grid-cols-3">
        <Figure label="Paying" note="Wallets that paid in the period">
          {uniquePayers.toLocaleString('en')}
        </Figure>
        <Figure label={<Key colour="bg-accent">New</Key>} note="Paid for the first time">
          {newPayers.toLocaleString('en')}
        </Figure>
        <Figure label={<Key colour="bg-muted/50">Returning</Key>} note="Had also paid before it">
          {returningPayers.toLocaleString('en')}
        </Figure>
      </Figures>
      <div aria-hidden className="mt-4 flex h-1.5 gap-0.5 overflow-hidden rounded-full bg-subtle">
        {newPayers > 0 && <span className="min-w-1 bg-accent" style={{ flexGrow: newPayers }} />}
        {returningPayers > 0 && <span className="min-w-1 bg-muted/50" style={{ flexGrow: returningPayers }} />}
      </div>
    </>
  )
}

type Props = { revenue: UseQueryResult<Revenue>; period: Period; onPeriod: (period: Period) => void }

export function NewAndReturning({ revenue, period, onPeriod }: Props): ReactNode {
  return (
    <Card
      title="New and returning"
      description="Days start at midnight UTC."
      action={<Segmented label="Period" options={OPTIONS} value={period} onChange={onPeriod} />}
    >
      <CardBody>
        <Loaded query={revenue} skeleton={<Skeleton className="h-18 sm:h-22" />}>
          {({ overview }) => <Split {...overview} />}
        </Loaded>
      </CardBody>
    </Card>
  )
}
