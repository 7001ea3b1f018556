import type { Metadata } from 'next'

export { AuditLog as default } from '@/components/audit/audit-log'

export const metadata: Metadata = { title: 'Audit log' }
