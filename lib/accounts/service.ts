import { config } from '@/lib/platform/config'
import { db, isUniqueViolation, type Transaction } from '@/lib/platform/database'
import { AppError } from '@/lib/platform/errors'
import type { Prisma, User } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { sourceOf } from '@/lib/platform/origin'
import { consume, giveBack, type Limit } from '@/lib/platform/rate-limit'
import { hashPassword, passwordMatches } from './passwords'
import type { Account, Profile, Registration } from './schemas'

const SIGNUP_LOCK = 402_0002
const TOO_MANY = 'Too many failed attempts to sign in.'

const SIGNUPS: Limit = { name: 'signup', points: 300, seconds: 600, message: 'Too many sign-ups from this address.' }
// The tight limit is for one account from one address, so that a stranger's guesses do not lock its owner out.
const GUESSES: Limit = { name: 'guess', points: 10, seconds: 900, message: TOO_MANY }
const GUESSES_AT_ACCOUNT: Limit = { name: 'guess-account', points: 100, seconds: 900, message: TOO_MANY }
const GUESSES_FROM_ADDRESS: Limit = { name: 'guess-address', points: 200, seconds: 900, message: TOO_MANY }

export async function signupIsOpen(from: Transaction = db()): Promise<boolean> {
  const { SIGNUP } = config()
  return SIGNUP === 'open' || (SIGNUP === 'first' && (await from.user.findFirst({ select: { id: true } })) === null)
}

/** The one way to a new account, whatever the provider, so that `SIGNUP` holds for all. */
export function createUser(
  fields: Pick<Prisma.UserCreateInput, 'email' | 'name' | 'passwordHash' | 'identities'>,
): Promise<User> {
  return db().$transaction(async (tx) => {
    // Without the lock two visitors could both be the first.
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(${SIGNUP_LOCK})`
    if (!(await signupIsOpen(tx))) throw new AppError('FORBIDDEN', 'Sign-up is closed on this server.')
    return tx.user.create({ data: { ...fields, id: newId('user') } })
  })
}

export async function register({ password, ...fields }: Registration, clientIp: string): Promise<Account> {
  await consume(SIGNUPS, sourceOf(clientIp))
  try {
    const user = await createUser({ ...fields, passwordHash: await hashPassword(password) })
    return { ...user, createdAt: user.createdAt.toISOString() }
  } catch (error) {
    if (!isUniqueViolation(error)) throw error
    throw new AppError('CONFLICT', 'There is already an account with this email.', { field: 'email' })
  }
}

/** The seller with this email and password. Throws a 429 after too many wrong ones. */
export async function checkPassword(email: string, password: string, clientIp: string): Promise<User | undefined> {
  const source = sourceOf(clientIp)
  const limits: [Limit, string][] = [
    [GUESSES, `${source} ${email}`],
    [GUESSES_FROM_ADDRESS, source],
    [GUESSES_AT_ACCOUNT, email],
  ]
  // Counted before the check, or guesses sent at once would all get in under the limit.
  for (const [limit, key] of limits) await consume(limit, key)
  const user = await db().user.findUnique({ where: { email } })
  if (!(await passwordMatches(user?.passwordHash, password)) || !user) return undefined
  await Promise.all(limits.map(([limit, key]) => giveBack(limit, key)))
  return user
}

export async function profileOf(userId: string): Promise<Profile> {
  const { passwordHash, ...user } = await db().user.findUniqueOrThrow({
    where: { id: userId },
    include: { identities: { select: { provider: true, label: true }, orderBy: { createdAt: 'asc' } } },
  })
  return { ...user, hasPassword: passwordHash !== null, createdAt: user.createdAt.toISOString() }
}

export async function rename(userId: string, name: string | null): Promise<Profile> {
  await db().user.update({ where: { id: userId }, data: { name: name || null } })
  return profileOf(userId)
}
