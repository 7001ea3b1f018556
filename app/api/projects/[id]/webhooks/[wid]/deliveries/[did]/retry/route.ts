import { projectRoute } from '@/lib/api/route'
import { Delivery } from '@/lib/deliveries/schemas'
import { retryDelivery } from '@/lib/deliveries/service'
import { findWebhook } from '@/lib/webhooks/service'

export const POST = projectRoute(
  { summary: 'Retry a delivery now', scope: 'write', response: Delivery, status: 202 },
  async ({ project, param }) => retryDelivery(await findWebhook(project, param('wid')), param('did')),
)
