import type { UseQueryResult } from '@tanstack/react-query'
import { CircleAlert, type LucideIcon, SearchX } from 'lucide-react'
import type { ReactNode } from 'react'
import { ApiError } from '@/components/api/client'
import { Button, ButtonLink } from './button'
import { cn } from './cn'

export function Skeleton({ className }: { className?: string }): ReactNode {
  return <div className={cn('h-4 rounded bg-line/70 motion-safe:animate-pulse', className)} />
}

export function SkeletonRows(): ReactNode {
  return (
    <div role="status" aria-label="Loading" className="divide-y">
      {['w-1/3', 'w-1/4', 'w-2/5', 'w-1/5'].map((width) => (
        <div key={width} className="flex h-11 items-center justify-between gap-6 px-5">
          <Skeleton className={width} />
          <Skeleton className="w-20" />
        </div>
      ))}
    </div>
  )
}

type EmptyProps = { icon: LucideIcon; title: string; action?: ReactNode; children: ReactNode }

export function EmptyState({ icon: Icon, title, action, children }: EmptyProps): ReactNode {
  return (
    <div className="flex flex-col items-center px-6 py-12 text-center">
      <span className="mb-3 grid size-10 place-items-center rounded-lg border bg-canvas text-muted">
        <Icon className="size-5" />
      </span>
      <p className="font-semibold">{title}</p>
      <p className="mt-1 max-w-sm text-balance text-muted">{children}</p>
      {action && <div className="mt-4">{action}</div>}
    </div>
  )
}

type LoadedProps<T> = { query: UseQueryResult<T>; skeleton?: ReactNode; children: (data: T) => ReactNode }

/** Shows a query's data, a skeleton, or why it failed. A failed refresh keeps the page, and what was typed in it. */
export function Loaded<T>({ query, skeleton = <SkeletonRows />, children }: LoadedProps<T>): ReactNode {
  if (query.error instanceof ApiError && query.error.status === 404) {
    return (
      <EmptyState
        icon={SearchX}
        title="Not found"
        action={<ButtonLink href="/dashboard/projects">See your projects</ButtonLink>}
      >
        It was deleted, or it belongs to another account.
      </EmptyState>
    )
  }
  if (query.data !== undefined) return children(query.data)
  if (!query.error) return skeleton
  return (
    <EmptyState
      icon={CircleAlert}
      title="This could not be loaded"
      action={<Button onClick={() => query.refetch()}>Try again</Button>}
    >
      {query.error.message}
    </EmptyState>
  )
}
