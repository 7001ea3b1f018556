import type Stripe from 'stripe'
import { config } from '@/lib/platform/config'
import type { Project } from '@/lib/platform/generated/client'
import { decrypt } from '@/lib/platform/secrets'

/** Loaded at its first use, so that a server with no card seller never holds it. */
export async function stripeSdk(): Promise<typeof Stripe> {
  return (await import('stripe')).default
}

function address(): Pick<Stripe.StripeConfig, 'host' | 'port' | 'protocol'> {
  const { STRIPE_API_URL } = config()
  if (!STRIPE_API_URL) return {}
  const url = new URL(STRIPE_API_URL)
  const plain = url.protocol === 'http:'
  return { host: url.hostname, port: url.port || (plain ? 80 : 443), protocol: plain ? 'http' : 'https' }
}

/** A client for the seller's own account. */
export async function stripeOf({ stripeKey }: Project): Promise<Stripe> {
  if (!stripeKey) throw Object.assign(new Error('The project has no Stripe key.'), { code: 'no_key' })
  const Sdk = await stripeSdk()
  const patience = { timeout: config().SETTLE_TIMEOUT_MS, maxNetworkRetries: 0 }
  return new Sdk(decrypt(stripeKey), { ...address(), ...patience, telemetry: false })
}

/** What went wrong, without Stripe's message, which can quote part of the key. */
export function causeOf(error: unknown): string {
  const { type, code, statusCode } = error as Partial<Stripe.errors.StripeError>
  return [type, statusCode, code].filter(Boolean).join(' ').slice(0, 100) || 'no answer from Stripe'
}
