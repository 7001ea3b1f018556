import { z } from 'zod'
import { DestinationState } from '@/lib/deliveries/schemas'
import { EventTypes } from '@/lib/events/schemas'
import { Timestamp, text, wholeNumber } from '@/lib/platform/fields'

const Url = text(2048)

export const WebhookUpdate = z
  .object({ url: Url, description: text(200, 0).nullable(), eventTypes: EventTypes, isActive: z.boolean() })
  .partial()
export type WebhookUpdate = z.infer<typeof WebhookUpdate>

export const WebhookCreate = WebhookUpdate.extend({ url: Url })
export type WebhookCreate = z.infer<typeof WebhookCreate>

export const SecretRotation = z.object({
  graceSeconds: wholeNumber(0, 30 * 86_400)
    .default(86_400)
    .meta({ description: 'How long the old secret signs too.' }),
})

export const Webhook = DestinationState.extend({
  url: z.string(),
  description: z.string().nullable(),
  previousSecretExpiresAt: Timestamp.nullable(),
})
export type Webhook = z.infer<typeof Webhook>

export const WebhookWithSecret = Webhook.extend({ secret: z.string() })
export type WebhookWithSecret = z.infer<typeof WebhookWithSecret>
