import type { Metadata } from 'next'

export { EndpointList as default } from '@/components/endpoints/endpoint-list'

export const metadata: Metadata = { title: 'Endpoints' }
