import { projectRoute } from '@/lib/api/route'
import { Delivery } from '@/lib/deliveries/schemas'
import { sendTestEvent } from '@/lib/deliveries/service'
import { findWebhook } from '@/lib/webhooks/service'

export const POST = projectRoute(
  { summary: 'Send a test event to a webhook', scope: 'write', response: Delivery, status: 202 },
  async ({ project, param }) => sendTestEvent(await findWebhook(project, param('wid'))),
)
