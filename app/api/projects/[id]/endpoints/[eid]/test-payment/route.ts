import { projectRoute } from '@/lib/api/route'
import { TestPayment, TestPaymentRequest } from '@/lib/sandbox/schemas'
import { sendTestPayment } from '@/lib/sandbox/test-payment'

export const POST = projectRoute(
  {
    summary: 'Pay a sandbox endpoint from a test wallet',
    scope: 'write',
    body: TestPaymentRequest,
    response: TestPayment,
  },
  ({ project, param, body, origin }) => sendTestPayment(project, param('eid'), body, origin),
)
