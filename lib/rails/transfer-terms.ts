// What the rails share whose buyer sends the money first and then shows a transaction hash.
import { type Address, type Hex, isHash, type PublicClient, type TransactionReceipt } from 'viem'
import { AppError } from '@/lib/platform/errors'
import { decodeJson, UnreadablePayment } from '@/lib/protocols/authorization'
import type { Challenge, Credential } from '@/lib/protocols/mpp'
import { rpcErrorText } from './chain'

export interface Terms {
  amount: string
  currency: Address
  recipient: Address
  methodDetails: { chainId: number; confirmations?: number }
}

/** Call this only on a challenge that the gate has found to be its own. */
export function termsIn(challenge: Challenge): Terms {
  return decodeJson(challenge.request, 'challenge.request') as unknown as Terms
}

export function networkOf(terms: Terms): string {
  return `eip155:${terms.methodDetails.chainId}`
}

export function hashIn({ hash }: Credential['payload']): Hex {
  if (typeof hash !== 'string' || !isHash(hash))
    throw new UnreadablePayment('payload.hash must be 0x and 64 hex digits')
  return hash.toLowerCase() as Hex
}

/** Undefined where the chain has no such transaction. Throws when it cannot be asked. */
export function findReceipt(client: PublicClient, hash: Hex): Promise<TransactionReceipt | undefined> {
  return client.getTransactionReceipt({ hash }).catch((error) => {
    if (error.name !== 'TransactionReceiptNotFoundError') throw error
    return undefined
  })
}

/** In seconds. */
export async function minedAt(client: PublicClient, { blockNumber }: TransactionReceipt): Promise<number> {
  return Number((await client.getBlock({ blockNumber })).timestamp)
}

export function wasPaidInTime(challenge: Challenge, seconds: number): boolean {
  return seconds * 1000 <= Date.parse(challenge.expires)
}

export function rpcTrouble(error: unknown): string {
  return `the chain could not be read: ${rpcErrorText(error)}`
}

/** The buyer's money may be gone, so this is never a 402. */
export function notYet(why: string): AppError {
  return new AppError('PAYMENT_PENDING', `The transfer cannot be checked yet (${why}).`, {
    suggestedAction: 'Do not pay again. Send the same request with the same payment once the transaction is mined.',
    headers: { 'retry-after': '2' },
  })
}
