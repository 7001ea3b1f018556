import { projectRoute } from '@/lib/api/route'
import { DeliveryDetail } from '@/lib/deliveries/schemas'
import { getDelivery } from '@/lib/deliveries/service'
import { findWebhook } from '@/lib/webhooks/service'

export const GET = projectRoute(
  { summary: 'Get a delivery with its attempts', scope: 'read', response: DeliveryDetail },
  async ({ project, param }) => getDelivery(project, await findWebhook(project, param('wid')), param('did')),
)
