import type { Metadata } from 'next'

export { TransactionList as default } from '@/components/transactions/transaction-list'

export const metadata: Metadata = { title: 'Transactions' }
