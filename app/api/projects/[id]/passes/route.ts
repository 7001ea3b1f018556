import { projectRoute } from '@/lib/api/route'
import { Pass, PassQuery } from '@/lib/passes/schemas'
import { listPasses } from '@/lib/passes/service'

export const GET = projectRoute(
  { summary: 'List passes', scope: 'read', query: PassQuery, response: Pass, paged: true },
  ({ project, query }) => listPasses(project, query),
)
