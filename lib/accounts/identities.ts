import { db, isUniqueViolation } from '@/lib/platform/database'
import { AppError } from '@/lib/platform/errors'
import { createUser } from './service'

export interface ProvenIdentity {
  provider: string
  subject: string
  label: string
  name?: string
  /** Only one that the provider has verified. */
  email?: string
}

/**
 * The id of this identity's seller, who is created on the first visit. An equal email joins nothing: anyone can
 * register a password under another person's address, and would then share that person's account.
 */
export async function userFor({ name, email, ...identity }: ProvenIdentity): Promise<string> {
  const { provider, subject } = identity
  const find = async (): Promise<string | undefined> =>
    (await db().identity.findUnique({ where: { provider_subject: { provider, subject } } }))?.userId
  try {
    return (await find()) ?? (await createUser({ name, email, identities: { create: identity } })).id
  } catch (error) {
    // Two first visits at once: the other has made the account.
    const userId = await find()
    if (userId) return userId
    throw isUniqueViolation(error) ? new AppError('CONFLICT', 'There is already an account with this email.') : error
  }
}
