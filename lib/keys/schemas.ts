import { z } from 'zod'
import { InputTime, Timestamp, text, wholeNumber } from '@/lib/platform/fields'

export const SCOPES = ['read', 'write', 'gate'] as const
export const Scope = z.enum(SCOPES, 'A scope is read, write or gate.')
export type Scope = z.infer<typeof Scope>

export const KeyCreate = z.object({
  name: text(64),
  scopes: z.array(Scope).min(1, 'Choose at least one scope.').optional(),
  expiresAt: InputTime.refine((time) => time.getTime() > Date.now(), 'This time has passed.').nullish(),
  requireSignature: z
    .boolean('This must be true or false.')
    .optional()
    .meta({ description: 'Writes with this key must be signed with its `signingSecret`.' }),
})
export type KeyCreate = z.infer<typeof KeyCreate>

const MAX_GRACE_SECONDS = 30 * 86_400

export const KeyRotation = z.object({
  graceSeconds: wholeNumber(0, MAX_GRACE_SECONDS)
    .default(86_400)
    .meta({ description: 'How long the old key keeps working. 0 ends it now.' }),
})
export type KeyRotation = z.infer<typeof KeyRotation>

export const ApiKey = z.object({
  id: z.string(),
  projectId: z.string(),
  name: z.string(),
  keyPrefix: z.string(),
  scopes: z.array(Scope),
  requireSignature: z.boolean(),
  expiresAt: Timestamp.nullable(),
  rotatedAt: Timestamp.nullable().meta({
    description: 'Set once the key has a successor. It works until `expiresAt`.',
  }),
  lastUsedAt: Timestamp.nullable(),
  createdAt: Timestamp,
})
export type ApiKey = z.infer<typeof ApiKey>

export const NewApiKey = ApiKey.extend({
  secret: z.string().meta({ description: 'Shown only here.' }),
  signingSecret: z.string().optional().meta({ description: 'With `requireSignature`. Shown only here.' }),
})
export type NewApiKey = z.infer<typeof NewApiKey>
