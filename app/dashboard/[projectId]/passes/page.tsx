import type { Metadata } from 'next'

export { PassList as default } from '@/components/passes/pass-list'

export const metadata: Metadata = { title: 'Passes' }
