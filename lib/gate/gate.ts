import { countAtGate } from '@/lib/analytics/gate-counts'
import { AppError } from '@/lib/platform/errors'
import { UnreadablePayment } from '@/lib/protocols/authorization'
import { type Payment, readPayment } from '@/lib/protocols/payment'
import { readBody } from './body'
import { claim } from './claim'
import { deliver } from './deliver'
import { checkQuery } from './forward'
import { addCommonHeaders, preflightHeaders } from './headers'
import { type Address, type Match, match, readAddress } from './match'
import { offer } from './offer'
import { answerOwn, isOwnPath } from './own-routes'
import { withHold } from './purchase'
import { answerRepeat } from './repeat'
import { errorReply } from './reply'
import type { GateReply, GateRequest } from './request'
import { openSale } from './sale'
import { verify } from './verify'

function paymentIn(request: GateRequest, { shop, endpoint }: Match): Payment | undefined {
  try {
    return readPayment(request.headers)
  } catch (error) {
    if (!(error instanceof UnreadablePayment)) throw error
    countAtGate(shop.project.id, endpoint.id, 'unreadable_payment')
    throw new AppError('PAYMENT_UNREADABLE', `The payment cannot be read: ${error.message}.`, {
      suggestedAction: 'Send the request without a payment to get the offer.',
    })
  }
}

async function sell(request: GateRequest, address: Address): Promise<GateReply> {
  const matched = await match(request, address)
  checkQuery(matched)
  const payment = paymentIn(request, matched)
  const sale = await openSale(request, matched, await readBody(request, payment !== undefined))
  if (!payment) return offer(sale)

  const verdict = await verify(sale, payment)
  const hold = verdict.ok && (await claim(sale, payment, verdict))
  if (!verdict.ok || !hold) return answerRepeat(sale, payment, verdict)
  // Forward, settle and release.
  return withHold({ sale, payment, hold }, (purchase) => deliver(purchase, verdict))
}

async function route(request: GateRequest): Promise<GateReply> {
  const preflight = preflightHeaders(request.method, request.headers)
  if (preflight) return { status: 204, headers: preflight }
  const address = readAddress(request.target)
  return isOwnPath(address.path) ? answerOwn(request, address) : sell(request, address)
}

/** Answers any request under `/pay/`. Never throws. */
export async function gate(request: GateRequest): Promise<GateReply> {
  const reply = await route(request).catch((error) => errorReply(error, request.id))
  addCommonHeaders(reply.headers, request.id)
  return reply
}
