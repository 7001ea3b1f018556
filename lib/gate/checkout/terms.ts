// What the checkout page is told by the gate. The browser's bundle imports this file too.
import type { Chain } from 'viem'
import type { PlanOffer } from '@/lib/plans/schemas'
import type { Requirements } from '@/lib/protocols/authorization'

export const TERMS_ID = 'terms'
/** Marks the page's own requests. */
export const CHECKOUT_HEADER = 'farebox-checkout'
export const LOCATION_HEADER = 'farebox-location'

/** A token on a network. */
export interface Way {
  symbol: string
  decimals: number
  chain: Pick<Chain, 'id' | 'name' | 'nativeCurrency' | 'rpcUrls' | 'blockExplorers'>
}

/** The one request, or a plan. */
export interface Item {
  priceUsd: string
  /** One for each of the ways. What the page shows is what the wallet signs. */
  accepts: Requirements[]
  plan?: PlanOffer
  byCard?: boolean
}

export interface Terms {
  seller: string
  sandbox: boolean
  /** `/pay/<slug>` */
  base: string
  /** Null on a plan's own page. */
  route: { path: string; description: string | null } | null
  ways: Way[]
  items: Item[]
}
