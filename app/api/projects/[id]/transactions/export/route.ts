import { z } from 'zod'
import { exportTransactions } from '@/lib/analytics/export'
import { projectRoute } from '@/lib/api/route'
import { TransactionFilter } from '@/lib/payments/schemas'

export const GET = projectRoute(
  {
    summary: 'Export payments as CSV',
    scope: 'read',
    query: TransactionFilter,
    response: z.string(),
    replyType: 'text/csv',
  },
  ({ project, query }) => exportTransactions(project, query),
)
