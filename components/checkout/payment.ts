// A signed payment, from the wallet to its outcome.
import type { Item, Way } from '@/lib/gate/checkout/terms'
import { ask, askFor, failureIn, isFromSeller } from './gate'

export interface Signed {
  url: string
  /** The value of `PAYMENT-SIGNATURE`. */
  header: string
  item: Item
  way: Way
}

export type Outcome =
  | { kind: 'served'; response: Response }
  /** `open`: money has moved or still may, so this payment is the only one that can be sent. */
  | { kind: 'open' | 'closed'; message: string }

const WAITING = ['PAYMENT_PENDING', 'PAYMENT_IN_FLIGHT']

function storageKey(): string {
  return `farebox.payment ${location.pathname}${location.search}`
}

/** Keeps an open payment over a reload, which would otherwise ask for a second one. */
export function keep(signed: Signed | undefined): void {
  try {
    if (signed) sessionStorage.setItem(storageKey(), JSON.stringify(signed))
    else sessionStorage.removeItem(storageKey())
  } catch {
    // Where the browser blocks storage, it lasts as long as the page.
  }
}

export function kept(): Signed | undefined {
  try {
    return JSON.parse(sessionStorage.getItem(storageKey()) ?? '')
  } catch {
    return undefined
  }
}

async function statusOf(base: string, response: Response): Promise<string | undefined> {
  const id = response.headers.get('farebox-payment-id')
  if (!id) return undefined
  return askFor<{ status: string }>(`${base}/-/payments/${id}`).then(
    ({ status }) => status,
    () => undefined,
  )
}

/** Sends a payment, and the same one again for as long as the gate says to wait. `isNew`: it was never sent before. */
export async function present(base: string, signed: Signed, isNew: boolean, onWait: () => void): Promise<Outcome> {
  for (let first = isNew; ; first = false) {
    const response = await ask(signed.url, signed.item.plan ? 'POST' : 'GET', { 'payment-signature': signed.header })
    if (response.ok) return { kind: 'served', response }
    const { code = '', message } = await failureIn(response)
    if (WAITING.includes(code)) {
      onWait()
      await new Promise((resolve) => setTimeout(resolve, 1000 * (Number(response.headers.get('retry-after')) || 2)))
      continue
    }
    if (code === 'PAYMENT_ALREADY_USED' || code === 'CONFLICT') return { kind: 'closed', message }
    const refused = !isFromSeller(response) && (response.status === 402 || (first && response.status < 500))
    if (!refused && (await statusOf(base, response)) !== 'failed') return { kind: 'open', message }
    return {
      kind: 'closed',
      message: message.includes('Nothing was charged') ? message : `Nothing was charged. ${message}`,
    }
  }
}
