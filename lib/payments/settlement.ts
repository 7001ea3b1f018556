import type { Hex } from 'viem'
import type { FacilitatorRequest } from '@/lib/protocols/x402-v2'
import { balanceOf, chainClient, type Fate, readFate, rpcErrorText } from '@/lib/rails/chain'
import type { Facilitator } from '@/lib/rails/facilitator'

/** A payment that is to be settled. `request` is the facilitator's request, as JSON. */
export interface Settlement {
  request: string
  sandbox: boolean
  verifiedAt: Date
}

export type Outcome =
  | { kind: 'settled'; txHash: string }
  /** `final`: the authorization is dead, so nothing can land later. */
  | { kind: 'refused'; reason: string; final: boolean }
  | { kind: 'unknown'; cause: string; txHash?: string }
  | { kind: 'unreached'; cause: string }

export function requestOf(settlement: Settlement): FacilitatorRequest {
  return JSON.parse(settlement.request)
}

/** Asks the chain. `unreadable` carries the reason that it could not be asked. */
export async function fateOf(
  settlement: Settlement,
  txHash?: string | null,
): Promise<Fate | { kind: 'unreadable'; cause: string }> {
  const { paymentRequirements: terms, paymentPayload } = requestOf(settlement)
  const question = { asset: terms.asset, authorization: paymentPayload.payload.authorization, txHash }
  try {
    return await readFate(chainClient(terms.network, settlement.sandbox), { ...question, since: settlement.verifiedAt })
  } catch (error) {
    return { kind: 'unreadable', cause: rpcErrorText(error) }
  }
}

/** The outcome that a fate fixes for good, if it does. */
export function outcomeOf(fate: Awaited<ReturnType<typeof fateOf>>): Outcome | undefined {
  if (fate.kind === 'paid') return { kind: 'settled', txHash: fate.txHash }
  if (fate.kind === 'cancelled' || fate.kind === 'expired') {
    return { kind: 'refused', reason: `authorization_${fate.kind}`, final: true }
  }
  return undefined
}

/** Whether the chain bears out a refusal: the transaction reverted, or none was sent and the wallet is short. */
async function didFail(settlement: Settlement, txHash: string | undefined): Promise<boolean> {
  const { paymentRequirements: terms, paymentPayload } = requestOf(settlement)
  const client = chainClient(terms.network, settlement.sandbox)
  if (txHash) return (await client.getTransactionReceipt({ hash: txHash as Hex })).status === 'reverted'
  return (await balanceOf(client, terms.asset, paymentPayload.payload.authorization.from)) < BigInt(terms.amount)
}

/** Asks the facilitator to settle, and the chain where its answer leaves a doubt. Never throws. */
export async function settle(facilitator: Facilitator, settlement: Settlement): Promise<Outcome> {
  const result = await facilitator.settle(settlement.request)
  if (result.kind === 'refused') return { ...result, final: false }
  if (result.kind !== 'doubtful') return result

  const { reason, txHash } = result
  const fate = await fateOf(settlement, txHash)
  const known = outcomeOf(fate)
  if (known) return known
  const failed = fate.kind === 'open' && (await didFail(settlement, txHash).catch(() => false))
  return failed ? { kind: 'refused', reason, final: false } : { kind: 'unknown', cause: reason, txHash }
}
