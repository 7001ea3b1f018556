import type { ReactNode } from 'react'
import type { Transaction } from '@/components/api/types'
import { Copyable } from '@/components/ui/copy'
import { type Column, Table } from '@/components/ui/table'
import { Money, Time } from '@/components/ui/values'
import { TransactionStatus } from './status'

function Request({ transaction }: { transaction: Transaction }): ReactNode {
  return (
    <div className="wrap-anywhere">
      <p className="font-mono text-xs">
        <span className="text-muted max-sm:hidden">{transaction.method}</span> {transaction.endpointPath}
      </p>
      {transaction.errorMessage && <p className="max-w-64 text-muted text-xs">{transaction.errorMessage}</p>}
      <p className="text-xs sm:hidden">
        <Time iso={transaction.requestedAt} />
      </p>
    </div>
  )
}

const COLUMNS: Column<Transaction>[] = [
  { header: 'Amount', cell: ({ amountUsd }) => <Money usd={amountUsd} /> },
  { header: 'Status', cell: (transaction) => <TransactionStatus transaction={transaction} /> },
  { header: 'Endpoint', cell: (transaction) => <Request transaction={transaction} /> },
  {
    header: 'Buyer',
    from: 'md',
    cell: ({ payerWallet }) => <Copyable short value={payerWallet} label="buyer's address" />,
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

export function TransactionTable({ transactions }: { transactions: Transaction[] }): ReactNode {
  return <Table label="Transactions" columns={COLUMNS} rows={transactions} />
}
