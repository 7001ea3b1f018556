import type { Metadata } from 'next'

export { ApiReference as default } from '@/components/api-reference/api-reference'

export const metadata: Metadata = { title: 'API reference' }
