import { db } from '@/lib/platform/database'
import { newId } from '@/lib/platform/ids'
import type { Seller } from './actor'

export const LOGIN_SECONDS = 30 * 24 * 60 * 60

/** With `passwordHash`, starts none if the password has changed since it was checked. */
export async function startLogin(userId: string, passwordHash: string | null = null): Promise<string | undefined> {
  const id = newId('login')
  await db().login.deleteMany({ where: { userId, expiresAt: { lt: new Date() } } })
  // The lock waits for a change of password in progress, which would otherwise miss this login.
  const started = await db().$executeRaw`
    INSERT INTO logins (id, user_id, expires_at)
    SELECT ${id}, id, ${new Date(Date.now() + LOGIN_SECONDS * 1000)}::timestamptz FROM users
    WHERE id = ${userId} AND (${passwordHash}::text IS NULL OR password_hash = ${passwordHash})
    FOR SHARE`
  return started ? id : undefined
}

export async function endLogin(id: string): Promise<void> {
  await db().login.deleteMany({ where: { id } })
}

/** The seller of a login that has not ended. */
export async function sellerOf(loginId: unknown): Promise<Seller | null> {
  if (typeof loginId !== 'string') return null
  const user = await db().user.findFirst({
    where: { logins: { some: { id: loginId, expiresAt: { gt: new Date() } } } },
    select: { id: true, email: true, name: true },
  })
  return user && { ...user, loginId }
}
