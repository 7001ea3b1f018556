import { createHmac } from 'node:crypto'
import { keyFor } from '@/lib/platform/secrets'
import type { Charge } from '@/lib/rails/rail'
import { MICROS_PER_CENT } from './settings'

export const CARD_PAYER = /^card_[0-9a-f]{20}$/

/** Stands where a wallet would. It is keyed, so that it cannot be traced back to an email address. */
export function cardPayer(projectId: string, identity: string): string {
  const digest = createHmac('sha256', keyFor('card-payers')).update(`${projectId} ${identity}`).digest('hex')
  return `card_${digest.slice(0, 20)}`
}

/** How the ledger describes a card payment. Its units are cents. */
export function cardTerms(micros: bigint): Pick<Charge, 'network' | 'asset' | 'currency' | 'amount' | 'seller'> {
  const amount = String(micros / MICROS_PER_CENT)
  return { network: 'stripe', asset: 'usd', currency: 'USD', amount, seller: 'stripe' }
}
