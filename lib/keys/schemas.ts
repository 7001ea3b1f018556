import { z } from 'zod'
import { InputTime, Timestamp, text } from '@/lib/platform/fields'

export const SCOPES = ['read', 'write', 'gate'] as const
export const Scope = z.enum(SCOPES, 'A scope is read, write or gate.')
export type Scope = z.infer<typeof Scope>

export const KeyCreate = z.object({
  name: text(64),
  scopes: z.array(Scope).min(1, 'Choose at least one scope.').optional(),
  expiresAt: InputTime.refine((time) => time.getTime() > Date.now(), 'This time has passed.').nullish(),
})
export type KeyCreate = z.infer<typeof KeyCreate>

export const ApiKey = z.object({
  id: z.string(),
  projectId: z.string(),
  name: z.string(),
  keyPrefix: z.string(),
  scopes: z.array(Scope),
  expiresAt: Timestamp.nullable(),
  lastUsedAt: Timestamp.nullable(),
  createdAt: Timestamp,
})
export type ApiKey = z.infer<typeof ApiKey>

export const NewApiKey = ApiKey.extend({ secret: z.string() })
export type NewApiKey = z.infer<typeof NewApiKey>
