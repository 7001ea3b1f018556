import { funnelOf } from '@/lib/analytics/funnel'
import { EndpointFunnel, FunnelQuery } from '@/lib/analytics/schemas'
import { projectRoute } from '@/lib/api/route'

export const GET = projectRoute(
  {
    summary: "Get each endpoint's funnel, revenue and latency",
    scope: 'read',
    query: FunnelQuery,
    response: EndpointFunnel.array(),
  },
  ({ project, query }) => funnelOf(project.id, query),
)
