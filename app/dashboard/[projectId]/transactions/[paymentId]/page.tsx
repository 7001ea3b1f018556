import type { Metadata } from 'next'

export { TransactionDetail as default } from '@/components/transactions/transaction-detail'

export const metadata: Metadata = { title: 'Payment' }
