'use client'

import Link from 'next/link'
import { useRouter } from 'next/navigation'
import type { ReactNode } from 'react'
import type { Transaction } from '@/components/api/types'
import { Copyable } from '@/components/ui/copy'
import { type Column, Table } from '@/components/ui/table'
import { Money, Time } from '@/components/ui/values'
import { Buyer, transactionHref } from './links'
import { TransactionStatus } from './status'

function Request({ transaction }: { transaction: Transaction }): ReactNode {
  return (
    <div className="wrap-anywhere">
      <p className="font-mono text-xs">
        <span className="text-muted max-sm:hidden">{transaction.method}</span> {transaction.endpointPath}
      </p>
      {transaction.errorMessage && (
        <p title={transaction.errorMessage} className="line-clamp-1 max-w-64 text-muted text-xs">
          {transaction.errorMessage}
        </p>
      )}
      <p className="text-xs sm:hidden">
        <Time iso={transaction.requestedAt} />
      </p>
    </div>
  )
}

function Amount({ transaction }: { transaction: Transaction }): ReactNode {
  return (
    <Link href={transactionHref(transaction)} prefetch={false} className="rounded py-1 hover:text-accent">
      <Money usd={transaction.amountUsd} />
    </Link>
  )
}

export const COLUMNS: Column<Transaction>[] = [
  { header: 'Amount', cell: (transaction) => <Amount transaction={transaction} /> },
  { header: 'Status', cell: (transaction) => <TransactionStatus transaction={transaction} /> },
  { header: 'Endpoint', cell: (transaction) => <Request transaction={transaction} /> },
  {
    header: 'Buyer',
    from: 'md',
    cell: (transaction) => <Buyer short transaction={transaction} />,
  },
  {
    header: 'Hash',
    from: 'md',
    cell: ({ txHash, explorerUrl }) =>
      txHash ? (
        <Copyable short value={txHash} href={explorerUrl} label="transaction hash" />
      ) : (
        <span className="text-muted">None</span>
      ),
  },
  { header: 'Payment', from: 'xl', cell: ({ id }) => <Copyable short value={id} label="payment id" /> },
  { header: 'Time', from: 'sm', align: 'right', cell: ({ requestedAt }) => <Time iso={requestedAt} /> },
]

export function useOpenTransaction(): (transaction: Transaction) => void {
  const router = useRouter()
  return (transaction) => router.push(transactionHref(transaction))
}

export function TransactionTable({ transactions }: { transactions: Transaction[] }): ReactNode {
  return <Table label="Transactions" columns={COLUMNS} rows={transactions} onOpen={useOpenTransaction()} />
}
