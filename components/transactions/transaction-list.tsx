'use client'

import { ArrowLeftRight, SearchX } from 'lucide-react'
import { parseAsInteger, parseAsStringLiteral, useQueryStates } from 'nuqs'
import type { ReactNode } from 'react'
import { useProject } from '@/components/projects/current-project'
import { Button } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { PageHeader } from '@/components/ui/page-header'
import { Pager } from '@/components/ui/pager'
import { Segmented } from '@/components/ui/segmented'
import { EmptyState, Loaded, SkeletonRows } from '@/components/ui/states'
import { STATUS_LOOKS, STATUSES } from './status'
import { TransactionTable } from './transaction-table'
import { useTransactions } from './use-transactions'

const PAGE_SIZE = 25
const FILTERS = { status: parseAsStringLiteral(STATUSES), page: parseAsInteger.withDefault(1) }
const STATUS_OPTIONS = [
  { value: null, label: 'All' },
  ...STATUSES.map((value) => ({ value, label: STATUS_LOOKS[value].label })),
]

export function NoPayments(): ReactNode {
  return (
    <EmptyState icon={ArrowLeftRight} title="No payments yet">
      They appear here as they arrive.
    </EmptyState>
  )
}

function NoMatches({ onClear }: { onClear: () => void }): ReactNode {
  return (
    <EmptyState icon={SearchX} title="No payments match" action={<Button onClick={onClear}>Clear filters</Button>}>
      Try another status, or start from the first page.
    </EmptyState>
  )
}

export function TransactionList(): ReactNode {
  const [{ status, page }, setFilters] = useQueryStates(FILTERS, { history: 'push' })
  const query = useTransactions(useProject().id, { status, page: Math.max(page, 1), pageSize: PAGE_SIZE })
  return (
    <>
      <PageHeader title="Transactions" description="Every payment, newest first. Times are in your time zone." />
      <div className="mb-3 flex flex-wrap items-center justify-between gap-2">
        <Segmented
          label="Status"
          options={STATUS_OPTIONS}
          value={status}
          onChange={(to) => setFilters({ status: to, page: 1 })}
        />
        {query.isRefetchError && (
          <p role="status" className="text-warn text-xs">
            Not up to date. {query.error.message}
          </p>
        )}
      </div>
      <Card>
        <Loaded query={query}>
          {({ data, pagination }) => {
            if (data.length === 0 && query.isPlaceholderData) return <SkeletonRows />
            if (data.length === 0)
              return status || page > 1 ? <NoMatches onClear={() => setFilters(null)} /> : <NoPayments />
            return (
              <>
                <TransactionTable transactions={data} />
                <Pager pagination={pagination} onPage={(to) => setFilters({ page: to })} />
              </>
            )
          }}
        </Loaded>
      </Card>
    </>
  )
}
