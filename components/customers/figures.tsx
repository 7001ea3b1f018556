import type { ReactNode } from 'react'
import { cn } from '@/components/ui/cn'

export function Figures({ className, children }: { className: string; children: ReactNode }): ReactNode {
  return <dl className={cn('grid gap-4', className)}>{children}</dl>
}

export function Figure({ label, note, children }: { label: ReactNode; note?: string; children: ReactNode }): ReactNode {
  return (
    <div className="min-w-0">
      <dt className="flex items-center gap-1.5 text-muted">{label}</dt>
      <dd className="mt-0.5 font-semibold text-xl tabular-nums tracking-tight wrap-anywhere">{children}</dd>
      {note && <dd className="text-muted text-xs max-sm:hidden">{note}</dd>}
    </div>
  )
}
