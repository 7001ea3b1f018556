import { Check, Clock, type LucideIcon, Undo2, X } from 'lucide-react'
import type { ReactNode } from 'react'
import { TONES, type Tone } from '@/components/ui/badge'
import { Card, CardBody } from '@/components/ui/card'
import { cn } from '@/components/ui/cn'
import { Time } from '@/components/ui/values'
import type { Step } from './steps'

const ICONS: Record<Tone, LucideIcon> = { good: Check, accent: Check, warn: Clock, bad: X, neutral: Undo2 }

function Entry({ title, note, tone, at }: Step): ReactNode {
  const Icon = ICONS[tone]
  return (
    <li className="relative flex gap-3 not-last:pb-4 not-last:before:absolute not-last:before:top-6 not-last:before:bottom-1 not-last:before:left-2.5 not-last:before:border-l">
      <span className={cn('grid size-5 shrink-0 place-items-center rounded-full', TONES[tone])}>
        <Icon className="size-3" strokeWidth={3} />
      </span>
      <div className="min-w-0 flex-1">
        <p className="flex flex-wrap items-baseline justify-between gap-x-3 text-xs">
          <span className="font-medium text-sm">{title}</span> {at && <Time iso={at} />}
        </p>
        <p className="text-muted text-xs wrap-anywhere">{note}</p>
      </div>
    </li>
  )
}

export function Timeline({ steps }: { steps: Step[] }): ReactNode {
  return (
    <Card title="Timeline">
      <CardBody>
        <ol>
          {steps.map((step) => (
            <Entry key={step.title} {...step} />
          ))}
        </ol>
      </CardBody>
    </Card>
  )
}
