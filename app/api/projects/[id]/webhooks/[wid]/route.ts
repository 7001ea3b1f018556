import { Deleted, projectRoute } from '@/lib/api/route'
import { Webhook, WebhookUpdate } from '@/lib/webhooks/schemas'
import { deleteWebhook, findWebhook, presentWebhook, updateWebhook } from '@/lib/webhooks/service'

export const GET = projectRoute(
  { summary: 'Get a webhook', scope: 'read', response: Webhook },
  async ({ project, param }) => presentWebhook(await findWebhook(project, param('wid'))),
)

export const PATCH = projectRoute(
  { summary: 'Change a webhook', scope: 'write', body: WebhookUpdate, response: Webhook },
  ({ project, actor, param, body }) => updateWebhook(project, actor, param('wid'), body),
)

export const DELETE = projectRoute(
  { summary: 'Delete a webhook and its delivery log', scope: 'write', response: Deleted },
  ({ project, actor, param }) => deleteWebhook(project, actor, param('wid')),
)
