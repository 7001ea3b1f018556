import { getAddress, type Hex, verifyMessage } from 'viem'
import { parseSiweMessage, type SiweMessage, validateSiweMessage } from 'viem/siwe'
import { z } from 'zod'
import { db } from '@/lib/platform/database'
import { AppError } from '@/lib/platform/errors'
import { randomHex } from '@/lib/platform/ids'
import { sourceOf } from '@/lib/platform/origin'
import { consume, type Limit } from '@/lib/platform/rate-limit'
import type { ProvenIdentity } from './identities'
import type { WalletNonce } from './schemas'

const NONCE_MS = 10 * 60_000
const CLOCK_SKEW_MS = 5 * 60_000
const NONCES: Limit = { name: 'nonce', points: 300, seconds: 600, message: 'Too many sign-ins from this address.' }

const Proof = z.object({ message: z.string().max(2000), signature: z.string().regex(/^0x[0-9a-fA-F]{130}$/) })

export async function issueNonce(clientIp: string): Promise<WalletNonce> {
  await consume(NONCES, sourceOf(clientIp))
  const now = new Date()
  const data = { nonce: randomHex(16), expiresAt: new Date(now.getTime() + NONCE_MS) }
  await db().walletNonce.deleteMany({ where: { expiresAt: { lt: now } } })
  await db().walletNonce.create({ data })
  return { nonce: data.nonce, issuedAt: now.toISOString(), expiresAt: data.expiresAt.toISOString() }
}

function isForHereAndNow(message: ReturnType<typeof parseSiweMessage>, origin: string): message is SiweMessage {
  const { host, protocol } = new URL(origin)
  const { uri = '', scheme, nonce, issuedAt } = message
  const age = Date.now() - Number(issuedAt)
  return (
    validateSiweMessage({ message, domain: host }) &&
    nonce !== undefined &&
    (scheme === undefined || `${scheme}:` === protocol) &&
    URL.canParse(uri) &&
    new URL(uri).origin === origin &&
    age > -CLOCK_SKEW_MS &&
    age < NONCE_MS + CLOCK_SKEW_MS
  )
}

/** The wallet that signed this EIP-4361 message for `origin`. Spends its nonce, and asks no chain. */
export async function checkWalletProof(fields: unknown, origin: string): Promise<ProvenIdentity> {
  const refusal = new AppError('UNAUTHORIZED', 'This signature does not sign anyone in here.')
  const proof = Proof.safeParse(fields).data
  const message = parseSiweMessage(proof?.message ?? '')
  if (!proof || !isForHereAndNow(message, origin)) throw refusal
  const address = getAddress(message.address)
  const signed = await verifyMessage({ address, message: proof.message, signature: proof.signature as Hex }).catch(
    () => false,
  )
  if (!signed) throw refusal
  // Of any number of copies, only one deletes the row.
  const { count } = await db().walletNonce.deleteMany({
    where: { nonce: message.nonce, expiresAt: { gt: new Date() } },
  })
  if (count === 0) throw refusal
  return { provider: 'ethereum', subject: address, label: address, name: `${address.slice(0, 6)}…${address.slice(-4)}` }
}
