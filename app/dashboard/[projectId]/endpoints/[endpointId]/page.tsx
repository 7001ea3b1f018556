import type { Metadata } from 'next'

export { EndpointDetail as default } from '@/components/endpoints/endpoint-detail'

export const metadata: Metadata = { title: 'Endpoint' }
