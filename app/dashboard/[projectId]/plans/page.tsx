import type { Metadata } from 'next'

export { PlanList as default } from '@/components/plans/plan-list'

export const metadata: Metadata = { title: 'Plans' }
