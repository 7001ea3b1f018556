import type { Actor } from '@/lib/accounts/actor'
import { db } from '@/lib/platform/database'
import { AppError, notFound } from '@/lib/platform/errors'
import type { ApiKey as KeyRow, Project } from '@/lib/platform/generated/client'
import { newId, randomHex } from '@/lib/platform/ids'
import { sha256 } from '@/lib/platform/secrets'
import { type ApiKey, type KeyCreate, type NewApiKey, SCOPES, type Scope } from './schemas'

export const SECRET_PREFIX = 'fb_live_'
const SHOWN_CHARACTERS = SECRET_PREFIX.length + 6
/** Keeps a busy key from writing its row on every request. */
const LAST_USE_STEP_MS = 60_000

function present(row: KeyRow): ApiKey {
  return {
    ...row,
    scopes: row.scopes as Scope[],
    expiresAt: row.expiresAt?.toISOString() ?? null,
    lastUsedAt: row.lastUsedAt?.toISOString() ?? null,
    createdAt: row.createdAt.toISOString(),
  }
}

export async function createKey(project: Project, actor: Actor, input: KeyCreate): Promise<NewApiKey> {
  const held: readonly string[] = actor.type === 'key' ? actor.key.scopes : SCOPES
  const scopes = SCOPES.filter((scope) => (input.scopes ?? held).includes(scope))
  if (scopes.some((scope) => !held.includes(scope))) {
    throw new AppError('FORBIDDEN', 'A key cannot give a scope that it does not have.', { field: 'scopes' })
  }
  const secret = SECRET_PREFIX + randomHex(24)
  const stored = { keyPrefix: secret.slice(0, SHOWN_CHARACTERS), secretHash: sha256(secret) }
  const row = await db().apiKey.create({
    data: { ...input, ...stored, id: newId('key'), projectId: project.id, scopes },
  })
  return { ...present(row), secret }
}

export async function listKeys(project: Project): Promise<ApiKey[]> {
  const rows = await db().apiKey.findMany({
    where: { projectId: project.id, revokedAt: null },
    orderBy: { id: 'desc' },
  })
  return rows.map(present)
}

export async function getKey(project: Project, id: string): Promise<ApiKey> {
  const row = await db().apiKey.findUnique({ where: { id, projectId: project.id, revokedAt: null } })
  if (!row) throw notFound('key')
  return present(row)
}

export async function revokeKey(project: Project, id: string): Promise<{ id: string; deleted: true }> {
  const where = { id, projectId: project.id, revokedAt: null }
  const { count } = await db().apiKey.updateMany({ where, data: { revokedAt: new Date() } })
  if (count === 0) throw notFound('key')
  return { id, deleted: true }
}

/** The live key with this secret. It is never cached, so that a revocation holds at once everywhere. */
export async function authenticateKey(secret: string): Promise<KeyRow | undefined> {
  const key = await db().apiKey.findUnique({ where: { secretHash: sha256(secret), revokedAt: null } })
  const now = new Date()
  if (!key || (key.expiresAt && key.expiresAt <= now)) return undefined
  if (now.getTime() - (key.lastUsedAt?.getTime() ?? 0) > LAST_USE_STEP_MS) {
    await db().apiKey.updateMany({ where: { id: key.id }, data: { lastUsedAt: now } })
  }
  return key
}
