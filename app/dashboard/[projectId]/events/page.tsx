import type { Metadata } from 'next'

export { EventList as default } from '@/components/events/event-list'

export const metadata: Metadata = { title: 'Events' }
