import { Deleted, projectRoute } from '@/lib/api/route'
import { ApiKey } from '@/lib/keys/schemas'
import { getKey, revokeKey } from '@/lib/keys/service'

export const GET = projectRoute({ summary: 'Get an API key', scope: 'read', response: ApiKey }, ({ project, param }) =>
  getKey(project, param('kid')),
)

export const DELETE = projectRoute(
  { summary: 'Revoke an API key', scope: 'write', response: Deleted },
  ({ project, actor, param }) => revokeKey(project, actor, param('kid')),
)
