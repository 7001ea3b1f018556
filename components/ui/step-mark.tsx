import { Check, X } from 'lucide-react'
import type { ReactNode } from 'react'
import { cn } from './cn'

const LOOKS = {
  waiting: 'border border-line-strong bg-surface text-muted',
  current: 'border border-accent bg-accent-soft text-accent',
  done: 'bg-accent text-on-accent',
  failed: 'bg-bad text-surface',
}
export type StepState = keyof typeof LOOKS

/** The numbered circle in front of a step, which turns into a tick or a cross. */
export function StepMark({ number, state }: { number: number; state: StepState }): ReactNode {
  const Icon = state === 'done' ? Check : state === 'failed' ? X : null
  return (
    <span
      className={cn(
        'relative grid size-5 shrink-0 place-items-center rounded-full font-semibold text-[0.6875rem] leading-none',
        LOOKS[state],
      )}
    >
      {Icon ? <Icon role="img" aria-label={state} className="size-3" strokeWidth={3} /> : number}
    </span>
  )
}
