import { projectRoute } from '@/lib/api/route'
import { Transaction, TransactionQuery } from '@/lib/payments/schemas'
import { listTransactions } from '@/lib/payments/service'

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
