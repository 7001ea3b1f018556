// A sale on a rail other than an authorization: check, claim, collect, and then serve as in upfront mode.
import { type Claim, claim, claimAgain, findKnown, type KnownPayment } from '@/lib/payments/claims'
import { keyFor, sha256 } from '@/lib/platform/secrets'
import { type Credential, credentialIn, isAuthentic, mppReceipt, readCredential, routeOf } from '@/lib/protocols/mpp'
import type { Charge, Rail } from '@/lib/rails/rail'
import { RAIL_PREFIX, RAILS } from '@/lib/rails/registry'
import { serveCharged } from './deliver'
import { CHALLENGE_KEY } from './offer'
import { servePlanAgain } from './passes/buy'
import { type Buyer, inFlight, outcomeUnknown, withHold } from './purchase'
import { refuse, serveOwed } from './repeat'
import type { GateReply, GateRequest } from './request'
import type { Sale } from './sale'
import { prepare, recordOutcome } from './settle'
import { checkJunk, checkPayer, countJunk } from './throttle'
import { payerBlocked } from './verify'

export interface Prepayment {
  rail: Rail
  credential: Credential
}

/** Throws `UnreadablePayment`. */
export function prepaymentIn({ headers }: GateRequest): Prepayment | undefined {
  const encoded = credentialIn(headers.authorization)
  if (encoded === undefined || headers['payment-signature'] || headers['x-payment']) return undefined
  const credential = readCredential(encoded)
  const { method, intent } = credential.challenge
  const rail = RAILS.find((one) => one.method === method && intent === 'charge' && one.takes(credential.payload))
  return rail && { rail, credential }
}

function buyerOf(rail: Rail, wallet: string): Buyer {
  return {
    wallet,
    identified: false,
    receipt: (reference) => ({ 'payment-receipt': mppReceipt(rail.method, reference) }),
  }
}

function fingerprintOf({ challenge, payload }: Credential): string {
  return sha256(`${challenge.id} ${JSON.stringify(payload)}`).slice(0, 22)
}

function claimOf({ match, request, micros }: Sale, credential: Credential, charge: Charge): Claim {
  const { network, asset, currency, amount } = charge
  return {
    ...{
      project_id: match.shop.project.id,
      endpoint_id: match.endpoint.id,
      endpoint_path: match.endpoint.path,
      method: request.method,
    },
    ...{
      claim_key: sha256(charge.spendKey).slice(0, 32),
      challenge_id: credential.challenge.id,
      fingerprint: fingerprintOf(credential),
    },
    ...{
      protocol: 'mpp',
      network,
      asset,
      currency,
      amount,
      amount_micros: micros.toString(),
      identifier: null,
      nonce: null,
    },
    ...{
      payer_wallet: charge.payer,
      seller_wallet: charge.seller,
      requested_at: new Date(request.receivedAt).toISOString(),
    },
  }
}

/** The challenge has been answered before, and that payment has not failed. */
async function answerKnown(sale: Sale, { rail, credential }: Prepayment, known: KnownPayment): Promise<GateReply> {
  const same = known.fingerprint === fingerprintOf(credential)
  if (known.status === 'pending' && same) throw outcomeUnknown(sale, known.id)
  if (known.open && (known.status !== 'settled' || known.busy)) throw inFlight()
  if (known.open && same && !known.served) return serveOwed(sale, buyerOf(rail, known.payer), known)
  const again = same && sale.match.plan && (await servePlanAgain(sale, known.id, false))
  return again || refuse(sale, { reason: 'payment_already_used' })
}

async function collect(sale: Sale, { rail, credential }: Prepayment, charge: Charge): Promise<GateReply> {
  const { project, blocked } = sale.match.shop
  if (blocked.has(charge.payer)) throw payerBlocked()
  checkPayer(sale, charge.payer)
  if (rail.unproven) checkJunk(sale)
  const fields = claimOf(sale, credential, charge)
  let hold = await claim(fields)
  if (!hold) {
    const known = await findKnown(fields)
    if (known?.open && known.status !== 'failed') throw inFlight()
    hold = known?.claimKey === fields.claim_key ? await claimAgain(known.id, fields) : undefined
  }
  if (!hold) return refuse(sale, { reason: 'payment_already_used' })

  return withHold({ sale, hold, buyer: buyerOf(rail, charge.payer), paidMicros: sale.micros }, async (purchase) => {
    await prepare(purchase, charge.request, RAIL_PREFIX + rail.name)
    const settled = await recordOutcome(purchase, await rail.collect(project, charge.request), {})
    if (settled.refusal && rail.unproven) countJunk(sale)
    return settled.refusal ?? serveCharged(purchase, settled.txHash)
  })
}

export async function sellPrepaid(sale: Sale, prepayment: Prepayment): Promise<GateReply> {
  const { rail, credential } = prepayment
  const { challenge, payload } = credential
  const { project } = sale.match.shop
  const bound =
    isAuthentic(keyFor(CHALLENGE_KEY), challenge) &&
    routeOf(challenge) === sale.routeHash &&
    challenge.digest === sale.body.digest
  if (!bound) return refuse(sale, { reason: 'invalid_challenge' })

  // The ledger comes first: a buyer who has paid is not refused because time has passed or the price has changed.
  const known = await findKnown({
    claim_key: '',
    challenge_id: challenge.id,
    project_id: project.id,
    payer_wallet: '',
    identifier: null,
  })
  if (known && known.status !== 'failed') return answerKnown(sale, prepayment, known)
  if (Date.parse(challenge.expires) <= Date.now() && !rail.paidInAdvance?.(payload))
    return refuse(sale, { reason: 'challenge_expired' })
  if (!rail.requests(project, sale.micros).includes(challenge.request))
    return refuse(sale, { reason: 'terms_mismatch' })

  const charge = await rail.check(project, sale.micros, credential)
  return 'reason' in charge ? refuse(sale, charge) : collect(sale, prepayment, charge)
}
