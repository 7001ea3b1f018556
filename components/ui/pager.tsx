import type { ReactNode } from 'react'
import type { Pagination } from '@/components/api/types'
import { Button } from './button'

export function Pager({ pagination, onPage }: { pagination: Pagination; onPage: (page: number) => void }): ReactNode {
  const { page, pageSize, total, hasMore } = pagination
  const count = (value: number): string => value.toLocaleString('en')
  return (
    <nav aria-label="Pages" className="flex items-center gap-2 border-t px-4 py-2.5 sm:px-5">
      <p className="mr-auto text-muted text-xs tabular-nums">
        {count((page - 1) * pageSize + 1)}–{count(Math.min(page * pageSize, total))} of {count(total)}
      </p>
      <Button size="sm" disabled={page <= 1} onClick={() => onPage(page - 1)}>
        Previous
      </Button>
      <Button size="sm" disabled={!hasMore} onClick={() => onPage(page + 1)}>
        Next
      </Button>
    </nav>
  )
}
