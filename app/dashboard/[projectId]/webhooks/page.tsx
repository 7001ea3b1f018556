import type { Metadata } from 'next'

export { WebhookList as default } from '@/components/webhooks/webhook-list'

export const metadata: Metadata = { title: 'Webhooks' }
