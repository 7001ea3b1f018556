import { z } from 'zod'
import { publicRoute } from '@/lib/api/route'
import { receiveStripeEvent } from '@/lib/cards/webhook'

export const POST = publicRoute(
  {
    summary: 'Receive an event from Stripe',
    description: "`Stripe-Signature` must be made with the project's signing secret.",
    response: z.object({ received: z.literal(true) }),
  },
  async ({ param, bytes, request }) => {
    await receiveStripeEvent(param('projectId'), bytes, request.headers.get('stripe-signature') ?? '')
    return { received: true as const }
  },
)
