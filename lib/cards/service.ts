import type { Actor } from '@/lib/accounts/actor'
import { audit, differences } from '@/lib/audit/record'
import { invalid } from '@/lib/platform/errors'
import type { Project } from '@/lib/platform/generated/client'
import { encrypt } from '@/lib/platform/secrets'
import { changeProject } from '@/lib/projects/changes'
import { needsLiveKey } from '@/lib/rails/stripe/settings'
import { type CardSettings, type CardSettingsUpdate, STRIPE_EVENTS } from './schemas'

function visible({ stripeKey, stripeLive, stripeNetworkId }: Project): Pick<CardSettings, 'mode' | 'networkId'> {
  const mode = stripeLive ? 'live' : 'test'
  return { mode: stripeKey ? mode : null, networkId: stripeNetworkId }
}

export function cardSettingsOf(project: Project, origin: string): CardSettings {
  return {
    ...visible(project),
    requiredMode: needsLiveKey(project) ? 'live' : 'test',
    // By id, so that a new slug does not cut off the news of refunds.
    webhookUrl: `${origin}/api/stripe/webhook/${project.id}`,
    webhookEvents: [...STRIPE_EVENTS],
  }
}

function checkKeys(project: Project, { secretKey, webhookSecret }: CardSettingsUpdate): void {
  if (!secretKey && !project.stripeKey) throw invalid('secretKey', 'This is required.')
  const live = needsLiveKey(project)
  if (secretKey && /^.k_live_/.test(secretKey) !== live) {
    const why = live ? 'takes real money, so it needs a live key' : 'takes test money, so it needs a test key'
    throw invalid('secretKey', `This project ${why}.`)
  }
  // Stripe keeps separate webhooks for test and live mode.
  if (!webhookSecret && (!project.stripeWebhookSecret || (secretKey && project.stripeLive !== live)))
    throw invalid('webhookSecret', 'This is required: without it, refunds would go unnoticed.')
}

export function updateCardSettings(
  id: string,
  actor: Actor,
  input: CardSettingsUpdate,
  origin: string,
): Promise<CardSettings> {
  const { secretKey, webhookSecret, networkId } = input
  return changeProject(id, async (tx, before) => {
    checkKeys(before, input)
    const data = {
      ...(secretKey && { stripeKey: encrypt(secretKey), stripeLive: needsLiveKey(before) }),
      ...(webhookSecret && { stripeWebhookSecret: encrypt(webhookSecret) }),
      stripeNetworkId: networkId,
    }
    const row = await tx.project.update({ where: { id }, data })
    const details = {
      ...differences(visible(before), visible(row)),
      ...(secretKey && { newKey: true }),
      ...(webhookSecret && { newSigningSecret: true }),
    }
    const action = before.stripeKey ? 'stripe.updated' : 'stripe.connected'
    if (Object.keys(details).length > 0) await audit(tx, actor, { projectId: id, action, targetId: id, details })
    return cardSettingsOf(row, origin)
  })
}

export function removeCardSettings(id: string, actor: Actor): Promise<{ id: string; deleted: true }> {
  return changeProject(id, async (tx, before) => {
    const data = { stripeKey: null, stripeWebhookSecret: null, stripeNetworkId: null, stripeLive: false }
    await tx.project.update({ where: { id }, data })
    if (before.stripeKey) await audit(tx, actor, { projectId: id, action: 'stripe.disconnected', targetId: id })
    return { id, deleted: true }
  })
}
