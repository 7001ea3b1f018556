import { ArrowDownRight, ArrowUpRight } from 'lucide-react'
import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { cn } from '@/components/ui/cn'
import { Skeleton } from '@/components/ui/states'
import type { Change } from './figures'

const CELL = 'min-w-0 px-4 py-3.5 max-md:nth-[n+3]:border-t max-md:even:border-l sm:px-5 md:not-first:border-l'
const GRID = 'grid grid-cols-2 md:grid-cols-4'

/** A row of four headline figures. `stale` dims those of a period that is being replaced. */
export function Stats({ stale, children }: { stale: boolean; children: ReactNode }): ReactNode {
  return (
    <dl aria-busy={stale} className={cn(GRID, stale && 'opacity-60 transition-opacity delay-300')}>
      {children}
    </dl>
  )
}

export function StatsSkeleton(): ReactNode {
  return (
    <div role="status" aria-label="Loading" className={GRID}>
      {['w-24', 'w-16', 'w-12', 'w-14'].map((width) => (
        <div key={width} className={CELL}>
          <Skeleton className="w-20" />
          <Skeleton className={cn('my-2 h-6', width)} />
          <Skeleton className="w-28" />
        </div>
      ))}
    </div>
  )
}

/** Digits below a cent are set smaller, or $78.371 would read as thousands. */
function Figure({ value }: { value: string }): ReactNode {
  const [, cents, rest] = /^(\$[\d,]*[1-9][\d,]*\.\d\d)(\d+)$/.exec(value) ?? []
  if (!rest) return value
  return (
    <>
      {cents}
      <span className="font-medium text-[0.7em] text-muted">{rest}</span>
    </>
  )
}

type Props = { label: string; value: string; change?: Change; upIsBad?: boolean; notes: (string | false | null)[] }

export function Stat({ label, value, change, upIsBad = false, notes }: Props): ReactNode {
  const Arrow = change?.up ? ArrowUpRight : ArrowDownRight
  return (
    <div className={CELL}>
      <dt className="font-medium text-muted">{label}</dt>
      <dd className="my-0.5 flex min-h-8 flex-wrap items-center gap-x-2 tabular-nums">
        <span className="font-semibold text-xl tracking-tight wrap-anywhere xl:text-2xl">
          <Figure value={value} />
        </span>
        {change && (
          <Badge tone={change.up === upIsBad ? 'bad' : 'good'}>
            <Arrow className="-ml-0.5 size-3.5" />
            <span className="sr-only">{change.up ? 'Up' : 'Down'} </span>
            {change.text}
          </Badge>
        )}
      </dd>
      {notes.map(
        (note) =>
          note && (
            <dd key={note} className="text-muted text-xs wrap-anywhere">
              {note}
            </dd>
          ),
      )}
    </div>
  )
}

/** A bar beside a figure that says the same, so it is hidden from screen readers. `share` is from 0 to 1. */
export function ShareBar({ share, className }: { share: number; className?: string }): ReactNode {
  return (
    <div aria-hidden className={cn('h-1.5 overflow-hidden rounded-full bg-subtle text-accent', className)}>
      {share > 0 && <div className="h-full min-w-1 rounded-full bg-current" style={{ width: `${share * 100}%` }} />}
    </div>
  )
}
