import { projectRoute } from '@/lib/api/route'
import { ApiKey, KeyCreate, NewApiKey } from '@/lib/keys/schemas'
import { createKey, listKeys } from '@/lib/keys/service'

export const GET = projectRoute({ summary: 'List API keys', scope: 'read', response: ApiKey.array() }, ({ project }) =>
  listKeys(project),
)

export const POST = projectRoute(
  { summary: 'Create an API key', scope: 'write', body: KeyCreate, response: NewApiKey, status: 201 },
  ({ project, actor, body }) => createKey(project, actor, body),
)
