import { revenueOf } from '@/lib/analytics/revenue'
import { Revenue, RevenueQuery } from '@/lib/analytics/schemas'
import { projectRoute } from '@/lib/api/route'

export const GET = projectRoute(
  { summary: 'Get revenue for a period', scope: 'read', query: RevenueQuery, response: Revenue },
  ({ project, query }) => revenueOf(project.id, query.period),
)
