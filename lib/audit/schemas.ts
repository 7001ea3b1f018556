import { z } from 'zod'
import { Timestamp } from '@/lib/platform/fields'
import { PageQuery } from '@/lib/platform/paging'

export const AuditQuery = PageQuery.extend({
  action: z
    .string()
    .regex(/^[a-z_.]{0,64}$/, 'Give the start of an action, such as key. or key.rotated.')
    .optional()
    .meta({ description: 'Only actions that start with this.', examples: ['key.'] }),
})
export type AuditQuery = z.infer<typeof AuditQuery>

export const AuditEntry = z.object({
  id: z.string(),
  action: z.string().meta({ examples: ['key.rotated'] }),
  targetId: z.string(),
  actor: z.object({ type: z.enum(['user', 'key']), id: z.string(), name: z.string() }),
  details: z
    .record(z.string(), z.unknown())
    .meta({ description: 'A changed value is `{ from, to }`. Never a secret.' }),
  createdAt: Timestamp,
})
export type AuditEntry = z.infer<typeof AuditEntry>
