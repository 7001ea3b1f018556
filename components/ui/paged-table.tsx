'use client'

import { SearchX } from 'lucide-react'
import type { ReactNode } from 'react'
import { Button } from './button'
import { Pager } from './pager'
import { EmptyState, Loaded, SkeletonRows } from './states'
import { type Column, Table } from './table'
import { useLivePage } from './use-live'

const PAGE_SIZE = 25

type Filters = { page: number } & Record<string, string | number | null>

/** Empty filters are left out. */
function queryOf(filters: Filters): URLSearchParams {
  const entries = Object.entries({ ...filters, page: Math.max(filters.page, 1), pageSize: PAGE_SIZE })
  return new URLSearchParams(entries.flatMap(([name, value]) => (value ? [[name, `${value}`]] : [])))
}

type Props<Row> = {
  /** What the rows are, in the plural. */
  label: string
  path: string
  filters: Filters
  /** Null clears them all. */
  onFilters: (filters: { page: number } | null) => void
  columns: Column<Row>[]
  onOpen?: (row: Row) => void
  /** For what the API lists without an `id`. */
  idOf?: (row: Row) => string
  /** For a list that is empty with no filter on. */
  empty: ReactNode
}

/** A live, paged list from the API that tells "none yet" from "none match". */
export function PagedTable<Row extends { id: string }>(props: Props<Row>): ReactNode {
  const { path, filters, onFilters, empty, idOf, ...table } = props
  const query = useLivePage<Row>(`${path}?${queryOf(filters)}`)
  const { page, sort: _order, ...narrowing } = filters
  const noMatches = (
    <EmptyState
      icon={SearchX}
      title={`No ${table.label.toLowerCase()} match`}
      action={<Button onClick={() => onFilters(null)}>Clear filters</Button>}
    >
      Try other filters, or start from the first page.
    </EmptyState>
  )
  return (
    <Loaded query={query}>
      {({ data, pagination }) => {
        if (data.length === 0 && query.isPlaceholderData) return <SkeletonRows />
        if (data.length === 0) return page > 1 || Object.values(narrowing).some(Boolean) ? noMatches : empty
        return (
          <>
            {query.isRefetchError && (
              <p role="status" className="border-b px-4 py-2 text-warn text-xs sm:px-5">
                Not up to date. {query.error.message}
              </p>
            )}
            <Table rows={idOf ? data.map((row) => ({ ...row, id: idOf(row) })) : data} {...table} />
            <Pager pagination={pagination} onPage={(to) => onFilters({ page: to })} />
          </>
        )
      }}
    </Loaded>
  )
}
