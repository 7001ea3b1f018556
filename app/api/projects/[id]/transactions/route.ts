import { listTransactions } from '@/lib/analytics/transactions'
import { projectRoute } from '@/lib/api/route'
import { Transaction, TransactionQuery } from '@/lib/payments/schemas'

export const GET = projectRoute(
  {
    summary: 'List payments, newest first',
    scope: 'read',
    query: TransactionQuery,
    response: Transaction,
    paged: true,
  },
  ({ project, query }) => listTransactions(project, query),
)
