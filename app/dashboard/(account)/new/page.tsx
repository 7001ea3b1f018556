import type { Metadata } from 'next'

export { GuidedSetup as default } from '@/components/onboarding/guided-setup'

export const metadata: Metadata = { title: 'New project' }
