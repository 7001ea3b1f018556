import type { Actor } from '@/lib/accounts/actor'
import { audit, differences } from '@/lib/audit/record'
import { db, isUniqueViolation, type Transaction } from '@/lib/platform/database'
import { AppError, invalid, notFound } from '@/lib/platform/errors'
import type { Plan as PlanRow, Prisma, Project } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { formatUsd } from '@/lib/platform/money'
import { changeProject } from '@/lib/projects/changes'
import { baseUrlOf } from '@/lib/projects/terms'
import type { Plan, PlanCreate, PlanOffer, PlanUpdate } from './schemas'

/** Every 402 of a covered route lists them. */
const MAX_PLANS = 20

export function planPath(slug: string): string {
  return `/-/plans/${slug}`
}

/** `baseUrl` is that of the project's paid routes. */
export function planOffer(row: PlanRow, baseUrl: string): PlanOffer {
  const { slug, name, description, paths, durationSeconds, calls, requestsPerMinute, requestsPerDay } = row
  const [url, priceUsd] = [baseUrl + planPath(slug), formatUsd(row.priceMicros)]
  return { slug, name, description, url, priceUsd, paths, durationSeconds, calls, requestsPerMinute, requestsPerDay }
}

function present(project: Project, row: PlanRow, origin: string): Plan {
  const times = { createdAt: row.createdAt.toISOString(), updatedAt: row.updatedAt.toISOString() }
  return { ...row, ...planOffer(row, baseUrlOf(project, origin)), ...times, claims: row.claims as Plan['claims'] }
}

function audited(row: PlanRow): Prisma.InputJsonObject {
  const { url: _url, ...terms } = planOffer(row, '')
  return { ...terms, isActive: row.isActive }
}

/** Runs a write, and refuses a plan that it leaves with a taken slug or with no end. */
async function checked(write: Promise<PlanRow>): Promise<PlanRow> {
  const row = await write.catch((error) => {
    throw isUniqueViolation(error) ? new AppError('CONFLICT', 'Another plan has this slug.', { field: 'slug' }) : error
  })
  if (row.durationSeconds === null && row.calls === null)
    throw invalid('durationSeconds', 'A plan sells time, calls or both.')
  return row
}

async function findRow(from: Transaction, project: Project, id: string): Promise<PlanRow> {
  const row = await from.plan.findUnique({ where: { id, projectId: project.id } })
  if (!row) throw notFound('plan')
  return row
}

export function createPlan({ id: projectId }: Project, actor: Actor, input: PlanCreate, origin: string): Promise<Plan> {
  return changeProject(projectId, async (tx, project) => {
    if ((await tx.plan.count({ where: { projectId } })) >= MAX_PLANS)
      throw new AppError('CONFLICT', `A project has at most ${MAX_PLANS} plans.`)
    const { priceUsd: priceMicros, claims, ...plain } = input
    const row = await checked(
      tx.plan.create({
        data: { ...plain, id: newId('plan'), projectId, priceMicros, claims: claims as Prisma.InputJsonObject },
      }),
    )
    await audit(tx, actor, { projectId, action: 'plan.created', targetId: row.id, details: audited(row) })
    return present(project, row, origin)
  })
}

export function updatePlan(
  { id: projectId }: Project,
  actor: Actor,
  id: string,
  input: PlanUpdate,
  origin: string,
): Promise<Plan> {
  return changeProject(projectId, async (tx, project) => {
    const before = await findRow(tx, project, id)
    const { priceUsd: priceMicros, claims, ...plain } = input
    const row = await checked(
      tx.plan.update({ where: { id }, data: { ...plain, priceMicros, claims: claims as Prisma.InputJsonObject } }),
    )
    const details = differences(audited(before), audited(row))
    if (Object.keys(details).length > 0)
      await audit(tx, actor, { projectId, action: 'plan.updated', targetId: id, details })
    return present(project, row, origin)
  })
}

/** Its passes keep working. */
export function deletePlan(project: Project, actor: Actor, id: string): Promise<{ id: string; deleted: true }> {
  return changeProject(project.id, async (tx) => {
    const row = await findRow(tx, project, id)
    await tx.plan.delete({ where: { id } })
    await audit(tx, actor, { projectId: project.id, action: 'plan.deleted', targetId: id, details: audited(row) })
    return { id, deleted: true }
  })
}

export async function getPlan(project: Project, id: string, origin: string): Promise<Plan> {
  return present(project, await findRow(db(), project, id), origin)
}

export async function listPlans(project: Project, origin: string): Promise<Plan[]> {
  const rows = await db().plan.findMany({ where: { projectId: project.id }, orderBy: { id: 'desc' } })
  return rows.map((row) => present(project, row, origin))
}
