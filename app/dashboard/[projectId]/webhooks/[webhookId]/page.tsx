import type { Metadata } from 'next'

export { WebhookDetail as default } from '@/components/webhooks/webhook-detail'

export const metadata: Metadata = { title: 'Webhook' }
