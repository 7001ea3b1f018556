import type { Metadata } from 'next'

export { CustomerDetail as default } from '@/components/customers/customer-detail'

export const metadata: Metadata = { title: 'Customer' }
