import { projectRoute } from '@/lib/api/route'
import { KeyRotation, NewApiKey } from '@/lib/keys/schemas'
import { rotateKey } from '@/lib/keys/service'

export const POST = projectRoute(
  { summary: 'Replace an API key with a new one', scope: 'write', body: KeyRotation, response: NewApiKey, status: 201 },
  ({ project, actor, param, body }) => rotateKey(project, actor, param('kid'), body),
)
