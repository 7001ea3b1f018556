import type { Metadata } from 'next'

export { CustomerList as default } from '@/components/customers/customer-list'

export const metadata: Metadata = { title: 'Customers' }
