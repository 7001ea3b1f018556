// MPP's `stripe/charge`: the agent hands over a shared payment token, and the seller's account charges it.
import type Stripe from 'stripe'
import type { Outcome } from '@/lib/payments/settlement'
import type { Project } from '@/lib/platform/generated/client'
import { sha256 } from '@/lib/platform/secrets'
import { encodeJson, UnreadablePayment } from '@/lib/protocols/authorization'
import type { Rail } from '@/lib/rails/rail'
import { causeOf, stripeOf } from './client'
import { cardPayer, cardTerms } from './ledger-terms'
import { takesCards } from './settings'

/** Shared payment tokens need a preview version. This is the one that mppx sends. */
const API_VERSION = '2026-07-29.preview'
/** Stripe may forget an idempotency key after 24 hours. */
const REPEATABLE_MS = 23 * 3_600_000

interface Attempt {
  token: string
  cents: number
  key: string
  at: number
}

const DECLINED = { kind: 'refused', reason: 'card_declined', final: true } as const

function outcomeOf({ id, status }: Stripe.PaymentIntent): Outcome {
  if (status === 'succeeded') return { kind: 'settled', txHash: id }
  if (status === 'processing') return { kind: 'unknown', cause: 'Stripe is still processing the payment', txHash: id }
  // Only the client secret could finish it, and nobody is given that.
  return status === 'requires_action' ? { ...DECLINED, reason: 'card_needs_action' } : DECLINED
}

function outcomeOfError(error: unknown): Outcome {
  const { type, statusCode } = error as Partial<Stripe.errors.StripeError>
  if (type === 'StripeCardError') return DECLINED
  if (type === 'StripeInvalidRequestError') return { ...DECLINED, reason: 'card_token_refused' }
  // A refused key says nothing about an earlier attempt, so recovery goes on waiting.
  return { kind: statusCode === 401 || statusCode === 403 ? 'unreached' : 'unknown', cause: causeOf(error) }
}

async function charge(stripe: Stripe, project: Project, { token, cents, key }: Attempt): Promise<Outcome> {
  const fields = {
    amount: cents,
    currency: 'usd',
    confirm: true,
    automatic_payment_methods: { enabled: true, allow_redirects: 'never' as const },
    metadata: { farebox_project: project.id, farebox_charge: key },
    shared_payment_granted_token: token,
  }
  let intent: Stripe.PaymentIntent
  try {
    intent = await stripe.paymentIntents.create(fields, { idempotencyKey: key, apiVersion: API_VERSION })
  } catch (error) {
    return outcomeOfError(error)
  }
  // A repeat gets the first answer again, however the payment has moved on.
  return outcomeOf(intent.status === 'processing' ? await stripe.paymentIntents.retrieve(intent.id) : intent)
}

async function lookUp(stripe: Stripe, { key }: Attempt): Promise<Outcome> {
  const [intent] = (await stripe.paymentIntents.search({ query: `metadata['farebox_charge']:'${key}'` })).data
  return intent ? outcomeOf(intent) : { ...DECLINED, reason: 'interrupted' }
}

export const stripeRail: Rail = {
  name: 'stripe',
  method: 'stripe',
  unproven: true,
  takes: () => true,

  requests(project, micros) {
    const networkId = project.stripeNetworkId
    if (!networkId || !takesCards(project, micros)) return []
    // Keys are in the order of RFC 8785, as clients re-encode it so.
    const methodDetails = { networkId, paymentMethodTypes: ['card'] }
    return [encodeJson({ amount: cardTerms(micros).amount, currency: 'usd', methodDetails }, 'base64url')]
  },

  async check(project, micros, { challenge, payload: { spt: token } }) {
    if (typeof token !== 'string' || !/^spt_\w{1,250}$/.test(token))
      throw new UnreadablePayment('payload.spt must be a shared payment token')
    const terms = cardTerms(micros)
    const key = `farebox_${sha256(`${challenge.id} ${token}`)}`
    const attempt: Attempt = { token, cents: Number(terms.amount), key, at: Date.now() }
    const spendKey = `stripe ${project.id} ${token}`
    return { ...terms, spendKey, payer: cardPayer(project.id, token), request: JSON.stringify(attempt) }
  },

  async collect(project, request) {
    const attempt: Attempt = JSON.parse(request)
    try {
      const stripe = await stripeOf(project)
      return await (Date.now() - attempt.at < REPEATABLE_MS
        ? charge(stripe, project, attempt)
        : lookUp(stripe, attempt))
    } catch (error) {
      return { kind: 'unknown', cause: causeOf(error) }
    }
  },
}
