import { db, type Transaction } from '@/lib/platform/database'
import { AppError, invalid } from '@/lib/platform/errors'
import type { Prisma } from '@/lib/platform/generated/client'
import { consume, giveBack, type Limit } from '@/lib/platform/rate-limit'
import type { Seller } from './actor'
import { hashPassword, passwordMatches } from './passwords'
import type { PasswordChange, PasswordChanged } from './schemas'

const GUESSES: Limit = { name: 'guess-current', points: 10, seconds: 900, message: 'Too many wrong passwords.' }

/** Stores a password, and ends what the old one opened: reset links, and every login but `keepLoginId`. */
export async function replacePassword(
  tx: Transaction,
  where: Prisma.UserWhereInput,
  passwordHash: string,
  keepLoginId?: string,
): Promise<PasswordChanged | undefined> {
  const [user] = await tx.user.updateManyAndReturn({ where, data: { passwordHash }, select: { id: true } })
  if (!user) return undefined
  await tx.passwordReset.deleteMany({ where: { userId: user.id } })
  const { count } = await tx.login.deleteMany({ where: { userId: user.id, id: { not: keepLoginId } } })
  return { loginsEnded: count }
}

export async function changePassword({ id, loginId }: Seller, change: PasswordChange): Promise<PasswordChanged> {
  const { passwordHash } = await db().user.findUniqueOrThrow({ where: { id } })
  if (!passwordHash) throw new AppError('CONFLICT', 'This account signs in without a password.')
  const wrong = invalid('currentPassword', 'This is not your current password.')
  await consume(GUESSES, id)
  if (!(await passwordMatches(passwordHash, change.currentPassword))) throw wrong
  await giveBack(GUESSES, id)
  const next = await hashPassword(change.newPassword)
  // Naming the old hash keeps this from undoing a reset that came in between.
  const changed = await db().$transaction((tx) => replacePassword(tx, { id, passwordHash }, next, loginId))
  if (!changed) throw wrong
  return changed
}

/** For the operator, who needs no proof. Undefined if no account has this email. */
export async function setPassword(email: string, password: string): Promise<PasswordChanged | undefined> {
  const passwordHash = await hashPassword(password)
  return db().$transaction((tx) => replacePassword(tx, { email }, passwordHash))
}
