import { CircleAlert, Info, TriangleAlert } from 'lucide-react'
import type { ReactNode } from 'react'
import { TONES } from './badge'
import { cn } from './cn'

const ICONS = { neutral: Info, warn: TriangleAlert, bad: CircleAlert }

type Props = { tone?: keyof typeof ICONS; title?: string; className?: string; children?: ReactNode }

export function Notice({ tone = 'neutral', title, className, children }: Props): ReactNode {
  const Icon = ICONS[tone]
  return (
    <div
      role={tone === 'bad' ? 'alert' : 'status'}
      className={cn('flex gap-2.5 rounded-lg px-3 py-2.5', TONES[tone], className)}
    >
      <Icon className="mt-0.5 size-4 shrink-0" />
      <div className="min-w-0 wrap-anywhere [&_code]:font-semibold [&_code]:text-xs">
        {title && <p className="font-semibold">{title}</p>}
        {children}
      </div>
    </div>
  )
}
