import { z } from 'zod'

export const STRIPE_EVENTS = [
  'checkout.session.completed',
  'checkout.session.async_payment_succeeded',
  'charge.refunded',
  'charge.dispute.created',
] as const

const Mode = z.enum(['test', 'live'])

export const CardSettings = z.object({
  mode: Mode.nullable().meta({ description: 'Of the saved key. Null if there is none.' }),
  requiredMode: Mode.meta({ description: 'Cards are offered only while `mode` is this.' }),
  networkId: z.string().nullable(),
  webhookUrl: z.string(),
  webhookEvents: z.array(z.string()),
})
export type CardSettings = z.infer<typeof CardSettings>

function shaped(pattern: RegExp, problem: string): z.ZodString {
  return z.string(problem).trim().regex(pattern, problem)
}

export const CardSettingsUpdate = z
  .object({
    secretKey: shaped(/^[sr]k_(test|live)_\w{1,250}$/, 'Give a secret key (sk_…) or a restricted key (rk_…).'),
    webhookSecret: shaped(/^whsec_[\w+/=]{1,250}$/, 'A signing secret starts with whsec_.'),
    networkId: shaped(/^[\w-]{1,100}$/, 'A network id has up to 100 letters, digits, _ and -.').nullable(),
  })
  .partial()
export type CardSettingsUpdate = z.infer<typeof CardSettingsUpdate>
