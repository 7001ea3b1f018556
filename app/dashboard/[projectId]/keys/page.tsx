import type { Metadata } from 'next'

export { KeyList as default } from '@/components/keys/key-list'

export const metadata: Metadata = { title: 'API keys' }
