// Buying a plan on Stripe's own page.
import type Stripe from 'stripe'
import { issuePass, type PassTerms, termsOf } from '@/lib/passes/service'
import { applyReversal, lockIntent, recordCheckout } from '@/lib/payments/cards'
import { planPath } from '@/lib/plans/service'
import { db } from '@/lib/platform/database'
import { AppError, notFound } from '@/lib/platform/errors'
import type { CardCheckout, Pass, Plan, Prisma, Project } from '@/lib/platform/generated/client'
import { randomHex } from '@/lib/platform/ids'
import { log } from '@/lib/platform/log'
import { sha256 } from '@/lib/platform/secrets'
import { causeOf, stripeOf } from '@/lib/rails/stripe/client'
import { cardPayer, cardTerms } from '@/lib/rails/stripe/ledger-terms'
import { needsLiveKey } from '@/lib/rails/stripe/settings'

/** How long the return URL keeps giving the token once it has given it. */
const RELOAD_MS = 3_600_000

type Session = Stripe.Checkout.Session

async function ask(project: Project, call: (stripe: Stripe) => Promise<Session>): Promise<Session> {
  try {
    return await call(await stripeOf(project))
  } catch (error) {
    const cause = causeOf(error)
    log().warn({ projectId: project.id, cause }, 'a call to Stripe failed')
    throw new AppError('SERVICE_UNAVAILABLE', `Stripe could not be asked (${cause}).`, {
      suggestedAction: 'Try this same address again. If it keeps failing, tell the seller.',
    })
  }
}

/** Gives the URL of Stripe's page. `base` is where the project's paid routes are. */
export async function startCheckout(project: Project, plan: Plan, base: string): Promise<string> {
  const reference = randomHex(24)
  const price_data = {
    currency: 'usd',
    unit_amount: Number(cardTerms(plan.priceMicros).amount),
    product_data: { name: plan.name, description: plan.description || undefined },
  }
  const metadata = { farebox_project: project.id, farebox_plan: plan.id }
  const session = await ask(project, (stripe) =>
    stripe.checkout.sessions.create({
      mode: 'payment',
      line_items: [{ quantity: 1, price_data }],
      adaptive_pricing: { enabled: false },
      success_url: `${base}/-/card/${reference}`,
      cancel_url: base + planPath(plan.slug),
      metadata,
      payment_intent_data: { metadata },
    }),
  )
  if (!session.url) throw new AppError('SERVICE_UNAVAILABLE', 'Stripe gave no page to pay on.')
  const terms = termsOf(plan) as Prisma.InputJsonObject
  const offered = { planPath: planPath(plan.slug), amountMicros: plan.priceMicros, terms }
  await db().cardCheckout.create({
    data: { id: sha256(reference), projectId: project.id, sessionId: session.id, ...offered },
  })
  return session.url
}

/** The id of an object that Stripe may or may not have expanded. */
export function intentIdOf(intent: string | { id: string } | null): string | undefined {
  const id = typeof intent === 'string' ? intent : intent?.id
  return id && /^pi_\w{1,250}$/.test(id) ? id : undefined
}

function paysFor(session: Session, project: Project, checkout: CardCheckout): boolean {
  const { amount, asset } = cardTerms(checkout.amountMicros)
  return (
    String(session.amount_total) === amount &&
    session.currency === asset &&
    session.metadata?.farebox_project === project.id &&
    (session.livemode || !needsLiveKey(project))
  )
}

/** Records a paid session and issues its pass, once. `session` must have come from Stripe. Gives the payment's id. */
export async function completeCheckout(project: Project, session: Session): Promise<string | undefined> {
  const projectId = project.id
  const where = { projectId_sessionId: { projectId, sessionId: session.id } }
  const intentId = intentIdOf(session.payment_intent)
  if (session.payment_status !== 'paid' || !intentId) return undefined
  return db().$transaction(async (tx) => {
    await lockIntent(tx, { projectId, intentId })
    // The account's other sales come to the same webhook.
    const checkout = await tx.cardCheckout.findUnique({ where })
    if (!checkout || checkout.paymentId) return checkout?.paymentId ?? undefined
    if (!paysFor(session, project, checkout)) {
      log().warn({ projectId, sessionId: session.id }, 'a paid Stripe session differs from what was offered')
      return undefined
    }
    const terms = checkout.terms as unknown as PassTerms
    const payer = cardPayer(projectId, session.customer_details?.email?.toLowerCase() ?? session.id)
    const paymentId = await recordCheckout(tx, checkout, { planId: terms.planId ?? null, intentId, payer })
    await tx.cardCheckout.update({ where, data: { paymentId } })
    if (!(await applyReversal(tx, { projectId, intentId }))) await issuePass(tx, terms, { paymentId, wallet: payer })
    return paymentId
  })
}

async function lookUp(project: Project, { sessionId }: CardCheckout): Promise<string> {
  const session = await ask(project, (stripe) => stripe.checkout.sessions.retrieve(sessionId))
  const paymentId = await completeCheckout(project, session)
  if (paymentId) return paymentId
  if (session.status === 'expired') throw new AppError('CONFLICT', 'This checkout expired before it was paid.')
  if (session.payment_status === 'paid')
    throw new AppError('CONFLICT', 'What was paid is not what was offered. Ask the seller for a refund.')
  throw new AppError('CONFLICT', 'Stripe has not confirmed a payment yet.', {
    retryable: true,
    suggestedAction: 'If you have paid, keep this address and load it again later. Do not pay again.',
  })
}

/** The pass behind a return URL. `beforeAsking` runs if Stripe has to be asked. */
export async function collectPass(
  project: Project,
  reference: string,
  beforeAsking: () => Promise<unknown>,
): Promise<Pass> {
  const id = sha256(reference)
  const checkout = await db().cardCheckout.findUnique({ where: { id, projectId: project.id } })
  if (!checkout) throw notFound('checkout')
  if (checkout.shownAt && Date.now() - checkout.shownAt.getTime() > RELOAD_MS)
    throw new AppError('FORBIDDEN', 'This address showed its token for an hour, and no longer does.')
  if (!checkout.paymentId) await beforeAsking()
  const paymentId = checkout.paymentId ?? (await lookUp(project, checkout))
  const pass = await db().pass.findUnique({ where: { paymentId, revokedAt: null } })
  if (!pass) throw new AppError('FORBIDDEN', 'The payment was refunded or disputed, or the seller revoked its pass.')
  await db().cardCheckout.updateMany({ where: { id, shownAt: null }, data: { shownAt: new Date() } })
  return pass
}
