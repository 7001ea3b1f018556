import type { Outcome } from '@/lib/payments/settlement'
import type { Project } from '@/lib/platform/generated/client'
import type { Credential } from '@/lib/protocols/mpp'

/** A payment that a rail has checked, before anything is claimed or moved. */
export interface Charge {
  /** Names what can be spent only once. Two credentials with the same one are copies. */
  spendKey: string
  network: string
  asset: string
  currency: string
  /** In the asset's own units. */
  amount: string
  /** Its worth, where that is not the price: the buyer sent more, or paid before the price changed. */
  micros?: bigint
  payer: string
  seller: string
  /** All that `collect` needs. It is stored until the outcome is known. */
  request: string
}

/** An MPP method other than an EIP-3009 authorization. Its money moves before the upstream is called. */
export interface Rail {
  /** Stored in the ledger for recovery, so it never changes. */
  name: string
  method: string
  /** Only `collect` can tell a made-up credential, so its refusals count against the sender's address. */
  unproven?: boolean
  /** Whether a credential of this method is this rail's. */
  takes(payload: Credential['payload']): boolean
  /** The `request` of each challenge for this price, or none. It runs for every offer, so it does no I/O. */
  requests(project: Project, micros: bigint): string[]
  /**
   * Moves no money. The gate has checked that the challenge is its own, is for this request, and has one of
   * `requests`. Throws `UnreadablePayment`, or an `AppError` where paying again would not help. Of several
   * charges, the first that is unspent is taken.
   */
  check(project: Project, micros: bigint, credential: Credential): Promise<Charge | Charge[] | { reason: string }>
  /** Moves or confirms the money. Recovery repeats it until the outcome is known, so it must charge at most once. */
  collect(project: Project, request: string): Promise<Outcome>
  /**
   * The buyer pays before it answers the challenge, so a late answer is still taken. So is one on terms that are
   * no longer among `requests`: `check` must then see that it was paid while the challenge was good.
   */
  paidInAdvance?(payload: Credential['payload']): boolean
}
