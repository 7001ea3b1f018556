import { projectRoute } from '@/lib/api/route'
import { Recovered, Recovery } from '@/lib/deliveries/schemas'
import { recoverSince } from '@/lib/deliveries/service'
import { findWebhook } from '@/lib/webhooks/service'

export const POST = projectRoute(
  {
    summary: 'Send again all that has not arrived since a time',
    scope: 'write',
    body: Recovery,
    response: Recovered,
    status: 202,
  },
  async ({ project, param, body }) => recoverSince(await findWebhook(project, param('wid')), body.since),
)
