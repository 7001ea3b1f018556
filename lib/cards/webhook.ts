import type Stripe from 'stripe'
import { recordReversal } from '@/lib/payments/cards'
import { db } from '@/lib/platform/database'
import { AppError, notFound } from '@/lib/platform/errors'
import { heard } from '@/lib/platform/notify'
import { decrypt } from '@/lib/platform/secrets'
import { stripeSdk } from '@/lib/rails/stripe/client'
import { completeCheckout, intentIdOf } from './checkout'

async function verified(body: Buffer, signature: string, secret: string): Promise<Stripe.Event> {
  const { webhooks } = await stripeSdk()
  try {
    return webhooks.constructEvent(body, signature, secret)
  } catch {
    throw new AppError('BAD_REQUEST', 'Stripe-Signature does not fit this body and signing secret, or is too old.')
  }
}

async function reverse(projectId: string, { id, payment_intent }: Stripe.Charge | Stripe.Dispute): Promise<void> {
  const intentId = intentIdOf(payment_intent)
  if (intentId && (await recordReversal({ projectId, intentId, reference: id }))) await heard()
}

/** Acts on one of Stripe's events. They may come in any order, and any number of times. */
export async function receiveStripeEvent(projectId: string, body: Buffer, signature: string): Promise<void> {
  const project = await db().project.findUnique({ where: { id: projectId } })
  if (!project?.stripeWebhookSecret) throw notFound('project that takes cards')
  const event = await verified(body, signature, decrypt(project.stripeWebhookSecret))
  switch (event.type) {
    case 'checkout.session.completed':
    case 'checkout.session.async_payment_succeeded':
      await completeCheckout(project, event.data.object)
      break
    case 'charge.refunded':
      // False until the whole amount has gone back.
      if (event.data.object.refunded) await reverse(projectId, event.data.object)
      break
    case 'charge.dispute.created':
      await reverse(projectId, event.data.object)
  }
}
