import { db } from '@/lib/platform/database'
import { AppError, invalid, messageOf } from '@/lib/platform/errors'
import { randomHex } from '@/lib/platform/ids'
import { log } from '@/lib/platform/log'
import { canSendMail, sendMail } from '@/lib/platform/mail'
import { publicOrigin, sourceOf } from '@/lib/platform/origin'
import { consume, type Limit } from '@/lib/platform/rate-limit'
import { sha256 } from '@/lib/platform/secrets'
import { replacePassword } from './password-change'
import { hashPassword } from './passwords'
import type { PasswordChanged, Reset } from './schemas'

const TOKEN_MS = 60 * 60_000
const TOO_MANY = 'Too many requests to reset a password.'
const MAILS_TO_ACCOUNT: Limit = { name: 'reset-account', points: 5, seconds: 3600, message: TOO_MANY }
const MAILS_FROM_ADDRESS: Limit = { name: 'reset-address', points: 50, seconds: 3600, message: TOO_MANY }
const ATTEMPTS: Limit = { name: 'reset-attempt', points: 50, seconds: 900, message: TOO_MANY }

async function issueLink(userId: string): Promise<string> {
  const token = randomHex(32)
  await db().passwordReset.deleteMany({ where: { userId, expiresAt: { lt: new Date() } } })
  await db().passwordReset.create({
    data: { tokenHash: sha256(token), userId, expiresAt: new Date(Date.now() + TOKEN_MS) },
  })
  // A fragment reaches no access log and no Referer.
  return `${publicOrigin()}/reset-password#token=${token}`
}

async function mailOwner(email: string): Promise<void> {
  const user = await db().user.findUnique({ where: { email } })
  if (!user) return
  // A mailbox must not open an account that its owner guards with a provider's second factor.
  const advice = user.passwordHash
    ? `Choose a new one here. The link works once, for one hour:\n\n${await issueLink(user.id)}`
    : `Your account has none. Sign in with GitHub or Google, as you did before:\n\n${publicOrigin()}/sign-in`
  await sendMail({
    to: email,
    subject: 'Reset your Farebox password',
    text: `Someone asked to reset your Farebox password.\n${advice}\n\nIf it was not you, ignore this message. Nothing has changed.\n`,
  })
}

export async function requestReset(email: string, clientIp: string): Promise<{ accepted: true }> {
  if (!canSendMail()) {
    throw new AppError('SERVICE_UNAVAILABLE', 'This server sends no email.', {
      retryable: false,
      suggestedAction: 'Ask whoever runs it to run `farebox reset-password <email>`.',
    })
  }
  await consume(MAILS_FROM_ADDRESS, sourceOf(clientIp))
  await consume(MAILS_TO_ACCOUNT, email)
  // Not waited for, so that neither the answer nor its time tells whether the account exists.
  void mailOwner(email).catch((error) => log().error({ reason: messageOf(error) }, 'could not send a reset email'))
  return { accepted: true }
}

export async function resetPassword({ token, password }: Reset, clientIp: string): Promise<PasswordChanged> {
  await consume(ATTEMPTS, sourceOf(clientIp))
  const spent = invalid('token', 'This link has expired or has been used. Ask for a new one.')
  const where = { tokenHash: sha256(token), expiresAt: { gt: new Date() } }
  const reset = await db().passwordReset.findUnique({ where })
  if (!reset) throw spent
  const passwordHash = await hashPassword(password)
  return db().$transaction(async (tx) => {
    // The seller's row is locked before any link's, as in every change of password, so that none deadlock.
    await tx.$executeRaw`SELECT FROM users WHERE id = ${reset.userId} FOR NO KEY UPDATE`
    const { count } = await tx.passwordReset.deleteMany({ where })
    const changed = count > 0 && (await replacePassword(tx, { id: reset.userId }, passwordHash))
    if (!changed) throw spent
    return changed
  })
}
