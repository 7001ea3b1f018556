import type { Metadata } from 'next'

export { DashboardHome as default } from '@/components/onboarding/dashboard-home'

export const metadata: Metadata = { title: 'Dashboard' }
