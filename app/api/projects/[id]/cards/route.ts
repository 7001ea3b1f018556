import { Deleted, projectRoute } from '@/lib/api/route'
import { CardSettings, CardSettingsUpdate } from '@/lib/cards/schemas'
import { cardSettingsOf, removeCardSettings, updateCardSettings } from '@/lib/cards/service'

export const GET = projectRoute(
  { summary: 'Get the Stripe settings', scope: 'session', response: CardSettings },
  ({ project, origin }) => cardSettingsOf(project, origin),
)

export const PATCH = projectRoute(
  { summary: 'Set the Stripe keys', scope: 'session', body: CardSettingsUpdate, response: CardSettings },
  ({ project, actor, body, origin }) => updateCardSettings(project.id, actor, body, origin),
)

export const DELETE = projectRoute(
  { summary: 'Remove the Stripe keys', scope: 'session', response: Deleted },
  ({ project, actor }) => removeCardSettings(project.id, actor),
)
