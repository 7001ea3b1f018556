import { ChevronLeft } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'

type Props = { title: ReactNode; description?: ReactNode; back?: { href: string; label: string }; action?: ReactNode }

export function PageHeader({ title, description, back, action }: Props): ReactNode {
  return (
    <div className="mb-5">
      {back && (
        <Link
          href={back.href}
          className="mb-1.5 -ml-1 inline-flex items-center gap-0.5 rounded text-muted hover:text-ink"
        >
          <ChevronLeft className="size-4" />
          {back.label}
        </Link>
      )}
      <div className="flex flex-wrap items-start justify-between gap-3">
        <div className="min-w-0 flex-1 basis-56 wrap-anywhere">
          <h1 className="flex flex-wrap items-center gap-x-2.5 font-semibold text-xl tracking-tight">{title}</h1>
          {description && <div className="mt-0.5 text-muted">{description}</div>}
        </div>
        {action}
      </div>
    </div>
  )
}
