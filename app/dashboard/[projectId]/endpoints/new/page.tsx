import type { Metadata } from 'next'

export { NewEndpoint as default } from '@/components/endpoints/new-endpoint'

export const metadata: Metadata = { title: 'New endpoint' }
