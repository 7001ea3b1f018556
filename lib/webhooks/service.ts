import { randomBytes } from 'node:crypto'
import type { Actor } from '@/lib/accounts/actor'
import { audit } from '@/lib/audit/record'
import { presentState } from '@/lib/deliveries/service'
import { db, type Transaction } from '@/lib/platform/database'
import { AppError, invalid, notFound } from '@/lib/platform/errors'
import type { Destination, Project } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { encrypt } from '@/lib/platform/secrets'
import type { Webhook, WebhookCreate, WebhookUpdate, WebhookWithSecret } from './schemas'
import { receiverProblem } from './url'

const TYPE = 'webhook'
const MAX_WEBHOOKS = 20

export function presentWebhook(row: Destination): Webhook {
  const until = row.previousSecretExpiresAt
  const previousSecretExpiresAt = until && until > new Date() ? until.toISOString() : null
  return { ...presentState(row), url: row.url as string, description: row.description, previousSecretExpiresAt }
}

function newSecret(): string {
  return `whsec_${randomBytes(32).toString('base64')}`
}

async function checkUrl(url: string | undefined): Promise<void> {
  const problem = url && (await receiverProblem(url))
  if (problem) throw invalid('url', problem)
}

export async function findWebhook(project: Project, id: string, from: Transaction = db()): Promise<Destination> {
  const row = await from.destination.findUnique({ where: { id, projectId: project.id, type: TYPE } })
  if (!row) throw notFound('webhook')
  return row
}

/** Changes one webhook at a time, so that two rotations cannot both take the same secret for the old one. */
function changeWebhook<T>(
  project: Project,
  id: string,
  work: (tx: Transaction, before: Destination) => Promise<T>,
): Promise<T> {
  return db().$transaction(async (tx) => {
    await tx.$executeRaw`SELECT FROM destinations WHERE id = ${id} AND project_id = ${project.id} FOR UPDATE`
    return work(tx, await findWebhook(project, id, tx))
  })
}

export async function listWebhooks(project: Project): Promise<Webhook[]> {
  const rows = await db().destination.findMany({
    where: { projectId: project.id, type: TYPE },
    orderBy: { id: 'desc' },
  })
  return rows.map(presentWebhook)
}

export async function createWebhook(project: Project, actor: Actor, input: WebhookCreate): Promise<WebhookWithSecret> {
  await checkUrl(input.url)
  const owned = { projectId: project.id, type: TYPE }
  const secret = newSecret()
  return db().$transaction(async (tx) => {
    await tx.$executeRaw`SELECT FROM projects WHERE id = ${project.id} FOR NO KEY UPDATE`
    if ((await tx.destination.count({ where: owned })) >= MAX_WEBHOOKS) {
      throw new AppError('CONFLICT', `A project has at most ${MAX_WEBHOOKS} webhooks.`)
    }
    const row = await tx.destination.create({
      data: { eventTypes: [], ...input, ...owned, id: newId('wh'), secret: encrypt(secret) },
    })
    await audit(tx, actor, {
      projectId: project.id,
      action: 'webhook.created',
      targetId: row.id,
      details: { url: input.url },
    })
    return { ...presentWebhook(row), secret }
  })
}

export async function updateWebhook(
  project: Project,
  actor: Actor,
  id: string,
  input: WebhookUpdate,
): Promise<Webhook> {
  await checkUrl(input.url)
  return changeWebhook(project, id, async (tx, before) => {
    const freshStart = (input.isActive && !before.isActive) || (input.url && input.url !== before.url)
    const health = { ...(freshStart && { failingSince: null }), ...(input.isActive && { disabledReason: null }) }
    const row = await tx.destination.update({ where: { id }, data: { ...input, ...health } })
    const changed = (['url', 'eventTypes', 'isActive'] as const).filter(
      (field) => String(row[field]) !== String(before[field]),
    )
    const details = Object.fromEntries(changed.map((field) => [field, { from: before[field], to: row[field] }]))
    if (changed.length > 0)
      await audit(tx, actor, { projectId: project.id, action: 'webhook.updated', targetId: id, details })
    return presentWebhook(row)
  })
}

export function deleteWebhook(project: Project, actor: Actor, id: string): Promise<{ id: string; deleted: true }> {
  return changeWebhook(project, id, async (tx, { url }) => {
    await tx.destination.delete({ where: { id } })
    await audit(tx, actor, { projectId: project.id, action: 'webhook.deleted', targetId: id, details: { url } })
    return { id, deleted: true }
  })
}

/** Both secrets sign during the grace. A secret from before an earlier rotation ends at once. */
export function rotateSecret(
  project: Project,
  actor: Actor,
  id: string,
  graceSeconds: number,
): Promise<WebhookWithSecret> {
  return changeWebhook(project, id, async (tx, before) => {
    const secret = newSecret()
    const previous = {
      previousSecret: graceSeconds > 0 ? before.secret : null,
      previousSecretExpiresAt: graceSeconds > 0 ? new Date(Date.now() + graceSeconds * 1000) : null,
    }
    const row = await tx.destination.update({ where: { id }, data: { ...previous, secret: encrypt(secret) } })
    await audit(tx, actor, {
      projectId: project.id,
      action: 'webhook.secret_rotated',
      targetId: id,
      details: { url: row.url, graceSeconds },
    })
    return { ...presentWebhook(row), secret }
  })
}
