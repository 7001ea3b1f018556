import { projectRoute } from '@/lib/api/route'
import { Webhook, WebhookCreate, WebhookWithSecret } from '@/lib/webhooks/schemas'
import { createWebhook, listWebhooks } from '@/lib/webhooks/service'

export const GET = projectRoute({ summary: 'List webhooks', scope: 'read', response: Webhook.array() }, ({ project }) =>
  listWebhooks(project),
)

export const POST = projectRoute(
  { summary: 'Create a webhook', scope: 'write', body: WebhookCreate, response: WebhookWithSecret, status: 201 },
  ({ project, actor, body }) => createWebhook(project, actor, body),
)
