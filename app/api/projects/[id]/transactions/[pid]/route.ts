import { projectRoute } from '@/lib/api/route'
import { Transaction } from '@/lib/payments/schemas'
import { getTransaction } from '@/lib/payments/service'

export const GET = projectRoute(
  { summary: 'Get a payment', scope: 'read', response: Transaction },
  ({ project, param }) => getTransaction(project, param('pid')),
)
