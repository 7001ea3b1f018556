'use client'

import { ArrowLeftRight, Download } from 'lucide-react'
import { createSerializer, useQueryStates } from 'nuqs'
import type { ReactNode } from 'react'
import { useProject } from '@/components/projects/current-project'
import { DownloadLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { PageHeader } from '@/components/ui/page-header'
import { PagedTable } from '@/components/ui/paged-table'
import { EmptyState } from '@/components/ui/states'
import { FILTERS, TransactionFilters } from './filters'
import { COLUMNS, useOpenTransaction } from './transaction-table'

const withFilters = createSerializer(FILTERS)

export function NoPayments(): ReactNode {
  return (
    <EmptyState icon={ArrowLeftRight} title="No payments yet">
      They appear here as they arrive.
    </EmptyState>
  )
}

export function TransactionList(): ReactNode {
  const [filters, onFilters] = useQueryStates(FILTERS, { history: 'push' })
  const { page: _page, ...narrowing } = filters
  const path = `/projects/${useProject().id}/transactions`
  return (
    <>
      <PageHeader
        title="Transactions"
        description="Every payment, newest first. Times are in your time zone."
        action={
          <DownloadLink href={withFilters(`/api${path}/export`, narrowing)}>
            <Download />
            Export CSV
          </DownloadLink>
        }
      />
      <TransactionFilters
        filters={narrowing}
        onChange={(changes) => onFilters({ ...changes, page: null })}
        onClear={() => onFilters(null)}
      />
      <Card>
        <PagedTable
          label="Transactions"
          columns={COLUMNS}
          onOpen={useOpenTransaction()}
          empty={<NoPayments />}
          {...{ path, filters, onFilters }}
        />
      </Card>
    </>
  )
}
