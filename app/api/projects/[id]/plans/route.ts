import { projectRoute } from '@/lib/api/route'
import { Plan, PlanCreate } from '@/lib/plans/schemas'
import { createPlan, listPlans } from '@/lib/plans/service'

export const GET = projectRoute(
  { summary: 'List plans', scope: 'read', response: Plan.array() },
  ({ project, origin }) => listPlans(project, origin),
)

export const POST = projectRoute(
  { summary: 'Create a plan', scope: 'write', body: PlanCreate, response: Plan, status: 201 },
  ({ project, actor, body, origin }) => createPlan(project, actor, body, origin),
)
