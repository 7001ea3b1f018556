import type { Actor } from '@/lib/accounts/actor'
import { audit } from '@/lib/audit/record'
import { emit } from '@/lib/events/outbox'
import { db, type Transaction } from '@/lib/platform/database'
import { notFound } from '@/lib/platform/errors'
import { WalletAddress } from '@/lib/platform/fields'
import type { Pass as PassRow, Plan, Prisma, Project } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { announce, heard } from '@/lib/platform/notify'
import { type Page, pageOf, sliceOf } from '@/lib/platform/paging'
import type { Pass, PassQuery, PassState, PassStatus } from './schemas'
import { signToken } from './tokens'

export const PASS_REVOKED = 'pass'

type Limits = Pick<Plan, 'projectId' | 'name' | 'paths' | 'durationSeconds'> &
  Partial<Pick<Plan, 'calls' | 'requestsPerMinute' | 'requestsPerDay' | 'claims'>>

/** What a pass is for. It is plain JSON but for `maxMicros`, so that a slow payment can keep the terms that it was offered. */
export type PassTerms = Limits & Partial<Pick<PassRow, 'planId' | 'endpointId' | 'maxMicros'>>

export function termsOf(plan: Plan): PassTerms {
  const { projectId, name, paths, durationSeconds, calls, requestsPerMinute, requestsPerDay, claims } = plan
  return { projectId, planId: plan.id, name, paths, durationSeconds, calls, requestsPerMinute, requestsPerDay, claims }
}

function statusOf({ revokedAt, expiresAt, calls, callsUsed }: PassRow): PassStatus {
  if (revokedAt) return 'revoked'
  if (expiresAt && expiresAt <= new Date()) return 'expired'
  return calls !== null && callsUsed >= calls ? 'spent' : 'active'
}

export function stateOf(row: PassRow): PassState {
  const { id, name, paymentId, paths, requestsPerMinute, requestsPerDay } = row
  const [calls, callsUsed] = [row.calls === null ? null : Number(row.calls), Number(row.callsUsed)]
  const left = {
    expiresAt: row.expiresAt?.toISOString() ?? null,
    callsRemaining: calls === null ? null : calls - callsUsed,
  }
  return {
    id,
    name,
    status: statusOf(row),
    paymentId,
    paths,
    calls,
    callsUsed,
    ...left,
    requestsPerMinute,
    requestsPerDay,
  }
}

/** What a buyer is handed. */
export async function withToken(row: PassRow): Promise<PassState & { token: string }> {
  return { token: await signToken(row), ...stateOf(row) }
}

function present(row: PassRow): Pass {
  const times = { lastUsedAt: row.lastUsedAt?.toISOString() ?? null, revokedAt: row.revokedAt?.toISOString() ?? null }
  return { ...row, ...stateOf(row), ...times, payerWallet: row.wallet, createdAt: row.createdAt.toISOString() }
}

/** The pass of a payment. It is made once, with its event, however often this is called. Its time starts now. */
export async function issuePass(
  tx: Transaction,
  { durationSeconds, claims, ...terms }: PassTerms,
  buyer: Pick<PassRow, 'paymentId' | 'wallet'> & { boughtFrom?: string },
): Promise<PassRow> {
  const expiresAt = durationSeconds === null ? null : new Date(Date.now() + durationSeconds * 1000)
  const data = { ...terms, ...buyer, id: newId('pass'), expiresAt, claims: claims ?? {} }
  const { count } = await tx.pass.createMany({ data: [data], skipDuplicates: true })
  const row = await tx.pass.findUniqueOrThrow({ where: { paymentId: buyer.paymentId } })
  if (count === 0) return row
  const ids = { pass_id: row.id, plan_id: row.planId, endpoint_id: row.endpointId, payment_id: row.paymentId }
  const sold = {
    name: row.name,
    payer_wallet: row.wallet,
    expires_at: expiresAt?.toISOString() ?? null,
    calls: terms.calls ?? null,
  }
  await emit(tx, row.projectId, 'pass.issued', { ...ids, ...sold })
  return row
}

function whereStatus(status: PassStatus | undefined): Prisma.PassWhereInput {
  const now = new Date()
  const running = { revokedAt: null, OR: [{ expiresAt: null }, { expiresAt: { gt: now } }] }
  const usedUp = { calls: { lte: db().pass.fields.callsUsed } }
  if (status === 'revoked') return { revokedAt: { not: null } }
  if (status === 'expired') return { revokedAt: null, expiresAt: { lte: now } }
  if (status === 'spent') return { ...running, ...usedUp }
  return status ? { ...running, AND: { OR: [{ calls: null }, { NOT: usedUp }] } } : {}
}

export async function listPasses({ id: projectId }: Project, query: PassQuery): Promise<Page<Pass>> {
  const wallet = WalletAddress.safeParse(query.wallet?.toLowerCase()).data ?? query.wallet
  const where = { projectId, wallet, planId: query.planId, paymentId: query.paymentId, ...whereStatus(query.status) }
  const [rows, total] = await Promise.all([
    db().pass.findMany({ where, orderBy: { id: 'desc' }, ...sliceOf(query) }),
    db().pass.count({ where }),
  ])
  return pageOf(rows.map(present), total, query)
}

export async function findPass(projectId: string, id: string): Promise<PassRow> {
  const row = await db().pass.findUnique({ where: { id, projectId } })
  if (!row) throw notFound('pass')
  return row
}

export async function getPass(project: Project, id: string): Promise<Pass> {
  return present(await findPass(project.id, id))
}

/** Ends a payment's pass on every replica. False if it has none that is not revoked already. */
export async function revokePassOf(tx: Transaction, paymentId: string): Promise<boolean> {
  const [row] = await tx.pass.updateManyAndReturn({
    where: { paymentId, revokedAt: null },
    data: { revokedAt: new Date() },
  })
  if (row) await announce(tx, PASS_REVOKED, row.id)
  return row !== undefined
}

export async function revokePass(project: Project, actor: Actor, id: string): Promise<{ id: string; deleted: true }> {
  const { paymentId, name } = await findPass(project.id, id)
  await db().$transaction(async (tx) => {
    if (await revokePassOf(tx, paymentId))
      await audit(tx, actor, { projectId: project.id, action: 'pass.revoked', targetId: id, details: { name } })
  })
  await heard()
  return { id, deleted: true }
}
