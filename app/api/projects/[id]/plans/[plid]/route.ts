import { Deleted, projectRoute } from '@/lib/api/route'
import { Plan, PlanUpdate } from '@/lib/plans/schemas'
import { deletePlan, getPlan, updatePlan } from '@/lib/plans/service'

export const GET = projectRoute(
  { summary: 'Get a plan', scope: 'read', response: Plan },
  ({ project, param, origin }) => getPlan(project, param('plid'), origin),
)

export const PATCH = projectRoute(
  { summary: 'Change a plan for its future buyers', scope: 'write', body: PlanUpdate, response: Plan },
  ({ project, actor, param, body, origin }) => updatePlan(project, actor, param('plid'), body, origin),
)

export const DELETE = projectRoute(
  { summary: 'Delete a plan and keep its passes', scope: 'write', response: Deleted },
  ({ project, actor, param }) => deletePlan(project, actor, param('plid')),
)
