import { projectRoute } from '@/lib/api/route'
import { markRefunded } from '@/lib/payments/refunds'
import { Refund, Transaction } from '@/lib/payments/schemas'

export const POST = projectRoute(
  { summary: 'Mark a refund that was owed as sent', scope: 'write', body: Refund, response: Transaction },
  ({ project, actor, param, body }) => markRefunded(project, actor, param('pid'), body.txHash),
)
