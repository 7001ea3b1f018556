import { collectPass, startCheckout } from '@/lib/cards/checkout'
import { wantsPage } from '@/lib/gate/checkout/accept'
import { jsonReply } from '@/lib/gate/reply'
import type { GateReply, GateRequest } from '@/lib/gate/request'
import { confirmShop, type Shop } from '@/lib/gate/shops'
import { withToken } from '@/lib/passes/service'
import { AppError, notFound } from '@/lib/platform/errors'
import { asAppError } from '@/lib/platform/failure'
import { sourceOf } from '@/lib/platform/origin'
import { consume, type Limit } from '@/lib/platform/rate-limit'
import { takesCards } from '@/lib/rails/stripe/settings'
import { problemPage, tokenPage } from './card-page'

// Each of these is a call to Stripe, on the seller's allowance there.
const STARTS: Limit = { name: 'checkout', points: 10, seconds: 60, message: 'Too many checkouts from this address.' }
const LOOKUPS: Limit = { name: 'checkout-lookup', points: 30, seconds: 60, message: 'This was loaded too often.' }

export async function buyByCard(cached: Shop, request: GateRequest, [slug]: string[]): Promise<GateReply> {
  const shop = await confirmShop(cached)
  const plan = shop?.plans.find((one) => one.slug === slug)
  if (!shop || !plan) throw notFound('plan')
  const { project } = shop
  if (!takesCards(project, plan.priceMicros)) {
    throw new AppError('CONFLICT', 'This plan cannot be bought by card.', {
      suggestedAction: 'Pay with a wallet. A card needs a seller who has set up Stripe, and whole cents from $0.50.',
    })
  }
  await consume(STARTS, `${project.id} ${sourceOf(request.clientIp)}`)
  return jsonReply(201, { data: { url: await startCheckout(project, plan, `${request.origin}/pay/${project.slug}`) } })
}

export async function returnFromCard(
  { project }: Shop,
  request: GateRequest,
  [reference = '']: string[],
): Promise<GateReply> {
  const collecting = collectPass(project, reference, () => consume(LOOKUPS, reference)).then(withToken)
  if (!wantsPage(request)) return jsonReply(200, { data: await collecting })
  return collecting.then(
    (pass) => tokenPage(project.name, pass, `${request.origin}/pay/${project.slug}`),
    (error) => problemPage(project.name, asAppError(error, request.id)),
  )
}
