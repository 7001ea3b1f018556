import { authorizationTypes } from '@x402/evm'
import { LRUCache } from 'lru-cache'
import { verifyTypedData } from 'viem'
import type { AppError } from '@/lib/platform/errors'
import { sourceOf } from '@/lib/platform/origin'
import { rateLimited } from '@/lib/platform/rate-limit'
import { singleton } from '@/lib/platform/singleton'
import type { Requirements, SignedAuthorization } from '@/lib/protocols/authorization'
import { chainIdOf } from '@/lib/rails/networks'
import type { Call } from './sale'

// These limits shed load and no promise rests on them, so each process counts for itself.
const WINDOW_MS = 60_000
/** Payments that prove nothing about their payer, from one address to one project. */
const JUNK_LIMIT = 60
/** How many of such an address's doubtful signatures the facilitator is asked about at once. */
const JUNK_LANES = 2
/** Points for verified payments that ran the upstream and paid nothing, from one wallet to one project. */
const PAYER_LIMIT = 120
export const UPSTREAM_FAILED = 1
export const SETTLEMENT_FAILED = 12

interface Tally {
  points: number
  until: number
  verifying: number
}

const tallies = singleton('throttle', () => new LRUCache<string, Tally>({ max: 100_000 }))

function current(key: string): Tally | undefined {
  const tally = tallies().get(key)
  return tally && tally.until > Date.now() ? tally : undefined
}

function add(key: string, points: number): Tally {
  const tally = current(key) ?? { points: 0, until: Date.now() + WINDOW_MS, verifying: 0 }
  tally.points += points
  tallies().set(key, tally)
  return tally
}

const sourceKey = ({ match, request }: Call): string => `${match.shop.project.id} ${sourceOf(request.clientIp)}`
const payerKey = ({ match }: Call, payer: string): string => `${match.shop.project.id} ${payer}`

function tooMuchJunk(tally: Tally): AppError {
  return rateLimited('Too many payments from this address were refused.', JUNK_LIMIT, tally.until - Date.now())
}

/** Counts a refusal against the address, never against the wallet that it names. Past the limit it throws a 429. */
export function countJunk(call: Call): void {
  const tally = add(sourceKey(call), 1)
  if (tally.points > JUNK_LIMIT) throw tooMuchJunk(tally)
}

/** Throws a 429 for an address that has used up its refusals. */
export function checkJunk(call: Call): void {
  const tally = current(sourceKey(call))
  if (tally && tally.points >= JUNK_LIMIT) throw tooMuchJunk(tally)
}

function signedByPayer({ authorization, signature }: SignedAuthorization, terms: Requirements): Promise<boolean> {
  const domain = { ...terms.extra, chainId: chainIdOf(terms.network), verifyingContract: terms.asset }
  const typed = { domain, types: authorizationTypes, primaryType: 'TransferWithAuthorization', message: authorization }
  return verifyTypedData({ ...typed, address: authorization.from, signature } as never).catch(() => false)
}

/**
 * Runs `verify`, unless the address is sending junk and already keeps the facilitator busy. Honest
 * buyers may share that address: a key's own signature always passes, and a smart wallet's takes a free lane.
 */
export async function withinLanes<T>(
  call: Call,
  payment: SignedAuthorization,
  terms: Requirements,
  verify: () => Promise<T>,
): Promise<T> {
  const tally = current(sourceKey(call))
  if (!tally || tally.points <= JUNK_LIMIT) return verify()
  if (tally.verifying >= JUNK_LANES) {
    if (await signedByPayer(payment, terms)) return verify()
    throw tooMuchJunk(tally)
  }
  tally.verifying++
  try {
    return await verify()
  } finally {
    tally.verifying--
  }
}

/** Call this only for a payment that was verified, or a forger could lock a wallet out. */
export function countFailure(call: Call, payer: string, points: number): void {
  add(payerKey(call, payer), points)
}

export function checkPayer(call: Call, payer: string): void {
  const tally = current(payerKey(call, payer))
  if (!tally || tally.points < PAYER_LIMIT) return
  throw rateLimited(
    'Too many payments from this wallet failed. Nothing was charged.',
    PAYER_LIMIT,
    tally.until - Date.now(),
  )
}
