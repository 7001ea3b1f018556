import { db } from '@/lib/platform/database'
import { newId } from '@/lib/platform/ids'
import type { Seller } from './actor'

export const LOGIN_SECONDS = 30 * 24 * 60 * 60

export async function startLogin(userId: string): Promise<string> {
  const id = newId('login')
  await db().login.deleteMany({ where: { userId, expiresAt: { lt: new Date() } } })
  await db().login.create({ data: { id, userId, expiresAt: new Date(Date.now() + LOGIN_SECONDS * 1000) } })
  return id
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
