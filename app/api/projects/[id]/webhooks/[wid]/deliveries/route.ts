import { projectRoute } from '@/lib/api/route'
import { Delivery, DeliveryQuery } from '@/lib/deliveries/schemas'
import { listDeliveries } from '@/lib/deliveries/service'
import { findWebhook } from '@/lib/webhooks/service'

export const GET = projectRoute(
  { summary: "List a webhook's deliveries", scope: 'read', query: DeliveryQuery, response: Delivery, paged: true },
  async ({ project, param, query }) => listDeliveries(await findWebhook(project, param('wid')), query),
)
