import { projectRoute } from '@/lib/api/route'
import { SecretRotation, WebhookWithSecret } from '@/lib/webhooks/schemas'
import { rotateSecret } from '@/lib/webhooks/service'

export const POST = projectRoute(
  { summary: "Rotate a webhook's secret", scope: 'write', body: SecretRotation, response: WebhookWithSecret },
  ({ project, actor, param, body }) => rotateSecret(project, actor, param('wid'), body.graceSeconds),
)
