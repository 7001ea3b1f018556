import { Deleted, projectRoute } from '@/lib/api/route'
import { Pass } from '@/lib/passes/schemas'
import { getPass, revokePass } from '@/lib/passes/service'

export const GET = projectRoute({ summary: 'Get a pass', scope: 'read', response: Pass }, ({ project, param }) =>
  getPass(project, param('passId')),
)

export const DELETE = projectRoute(
  { summary: 'Revoke a pass', scope: 'write', response: Deleted },
  ({ project, actor, param }) => revokePass(project, actor, param('passId')),
)
