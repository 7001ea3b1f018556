// The part of the Tempo rail that needs mppx. Import it only on demand.
import { Store, tempo } from 'mppx/server'
import { type Address, createPublicClient, getAddress, type Hex, http, keccak256, type PublicClient } from 'viem'
import { Transaction } from 'viem/tempo'
import { tempo as mainnet, tempoModerato } from 'viem/tempo/chains'
import type { Outcome } from '@/lib/payments/settlement'
import { config } from '@/lib/platform/config'
import { pool } from '@/lib/platform/database'
import { isAppError } from '@/lib/platform/errors'
import { UnreadablePayment } from '@/lib/protocols/authorization'
import type { Challenge, Credential } from '@/lib/protocols/mpp'
import type { Charge } from './rail'
import { TEMPO, TEMPO_TESTNET, type TempoNetwork } from './tempo-networks'
import { findReceipt, hashIn, minedAt, notYet, rpcTrouble, termsIn, wasPaidInTime } from './transfer-terms'

const RPC_TIMEOUT_MS = 10_000
/** A transaction must expire, or one that is never mined would stay pending for ever. */
const MAX_LIFE_MS = 3600_000

/** What `collectTempo` works from. */
interface Payment {
  challenge: Challenge
  source?: string
  hash: Hex
  /** The signed transaction, where the gate is to send it. */
  signed?: Hex
  /** In seconds. */
  validBefore?: number
}

function clientFor({ challenge }: Payment): PublicClient {
  const { chainId } = termsIn(challenge).methodDetails
  const [chain, { rpcUrl }] = chainId === mainnet.id ? [mainnet, TEMPO] : [tempoModerato, TEMPO_TESTNET]
  const transport = http(config().rpcUrls[chainId] ?? rpcUrl, { timeout: RPC_TIMEOUT_MS, retryCount: 0 })
  return createPublicClient({ chain, transport, cacheTime: 0, ccipRead: false }) as unknown as PublicClient
}

/** Runs one step of mppx's server method. A transaction that is `mined` is judged by its receipt. */
async function ask(step: 'validate' | 'broadcast', payment: Payment, mined: boolean): Promise<{ payer?: string }> {
  const { challenge, source, hash, signed } = payment
  const request = termsIn(challenge)
  const [method] = tempo.charge({
    currencies: [request.currency],
    getClient: () => clientFor(payment),
    store: Store.postgres(pool(), { table: 'tempo_replays', createTable: false }),
    confirmationTimeoutMs: RPC_TIMEOUT_MS,
  })
  // The gate has judged the challenge's age. mppx would also refuse a late buyer who has paid, and recovery.
  const expires = new Date(Date.now() + MAX_LIFE_MS).toISOString()
  const payload = mined ? { type: 'hash', hash } : { type: 'transaction', signature: signed }
  const credential = { challenge: { ...challenge, request, expires }, payload, source }
  const run = method[step]
  if (!run) throw new Error(`mppx has no ${step} step`)
  return (await run({ credential, request } as never)) as { payer?: string }
}

function readSigned(signature: unknown): Pick<Payment, 'signed' | 'validBefore'> & { envelope: unknown } {
  try {
    const envelope = Transaction.deserialize(signature as `0x76${string}`)
    return { envelope, signed: signature as Hex, validBefore: envelope.validBefore }
  } catch {
    throw new UnreadablePayment('payload.signature must be a signed Tempo transaction')
  }
}

async function paymentIn({ challenge, payload, source }: Credential): Promise<Payment> {
  const common = { challenge, source: typeof source === 'string' ? source : undefined }
  if (payload.type === 'hash') return { ...common, hash: hashIn(payload) }
  if (payload.type !== 'transaction') throw new UnreadablePayment('payload.type must be "transaction" or "hash"')
  const { envelope, signed, validBefore } = readSigned(payload.signature)
  if (!validBefore || validBefore * 1000 > Date.now() + MAX_LIFE_MS)
    throw new UnreadablePayment('the transaction needs a validBefore within the next hour')
  // A signature has several spellings, and the chain hashes the canonical one.
  return { ...common, signed, validBefore, hash: keccak256(await Transaction.serialize(envelope as never)) }
}

/** Undefined where the error says nothing of the payment, as when the RPC server is down. */
function reasonIn(error: unknown): string | undefined {
  const { name, message, details = '' } = error as Error & { details?: string }
  if (/insufficient/i.test(details)) return 'insufficient_funds'
  if (/revert/i.test(details)) return 'transfer_reverted'
  // mppx's own errors name their problem type.
  if (typeof (error as { type?: unknown }).type !== 'string') return undefined
  return /not bound/.test(message) || name === 'CredentialReplayedError' ? 'invalid_challenge' : 'transfer_mismatch'
}

async function payerOf(payment: Payment, current: boolean): Promise<Address | { reason: string }> {
  const client = clientFor(payment)
  const receipt = await findReceipt(client, payment.hash)
  if (!receipt && !payment.signed) throw notYet('the chain does not have this transaction')
  if (receipt && receipt.status !== 'success') return { reason: 'transfer_reverted' }
  if (!current && !(receipt && wasPaidInTime(payment.challenge, await minedAt(client, receipt))))
    return { reason: 'terms_mismatch' }
  const { payer } = await ask('validate', payment, !!receipt)
  return payer ? getAddress(payer) : { reason: 'transfer_mismatch' }
}

/** `current`: the challenge's terms are still on offer. */
export async function checkTempo(
  network: TempoNetwork,
  credential: Credential,
  current: boolean,
): Promise<Charge | { reason: string }> {
  const payment = await paymentIn(credential)
  const payer = await payerOf(payment, current).catch((error) => {
    if (isAppError(error)) throw error
    const reason = reasonIn(error)
    if (!reason) throw notYet(rpcTrouble(error))
    return { reason }
  })
  if (typeof payer !== 'string') return payer
  const { amount, recipient } = termsIn(credential.challenge)
  return {
    spendKey: `tempo ${network.id} ${payment.hash}`,
    network: network.id,
    asset: network.asset,
    currency: network.symbol,
    amount,
    micros: BigInt(amount),
    payer,
    seller: recipient,
    request: JSON.stringify(payment),
  }
}

/** The chain decides. Sending again is safe, as a signed transaction is mined at most once. */
async function resolve(payment: Payment): Promise<Outcome> {
  const { hash: txHash, signed, validBefore = Number.POSITIVE_INFINITY } = payment
  const client = clientFor(payment)
  // The time is read first, or a transaction in the last second could be missed.
  const { timestamp } = await client.getBlock()
  const receipt = await findReceipt(client, txHash)
  if (receipt?.status === 'reverted') return { kind: 'refused', reason: 'transfer_reverted', final: true }
  if (!receipt && timestamp >= validBefore) return { kind: 'refused', reason: 'transfer_dropped', final: true }
  if (!receipt && !signed) return { kind: 'unknown', cause: 'the chain does not show the transaction', txHash }
  try {
    await ask('broadcast', payment, !!receipt)
  } catch (error) {
    // The ledger gave this hash to this payment, so a mark in the replay store is from our own earlier try.
    const ours = /already been used/.test((error as Error).message)
    const reason = reasonIn(error)
    if (receipt && reason && !ours) return { kind: 'refused', reason, final: true }
    if (!(receipt && ours)) return { kind: 'unknown', cause: 'the transaction is not confirmed yet', txHash }
  }
  return { kind: 'settled', txHash }
}

export function collectTempo(request: string): Promise<Outcome> {
  return resolve(JSON.parse(request)).catch((error) => ({ kind: 'unknown', cause: rpcTrouble(error) }))
}
