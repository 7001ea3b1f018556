import { projectRoute } from '@/lib/api/route'
import { Delivery } from '@/lib/deliveries/schemas'
import { deliveriesOf } from '@/lib/deliveries/service'

export const GET = projectRoute(
  { summary: 'List the deliveries that a payment caused', scope: 'read', response: Delivery.array() },
  ({ project, param }) => deliveriesOf(project, param('pid')),
)
