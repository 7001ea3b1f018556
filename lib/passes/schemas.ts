import { z } from 'zod'
import { Timestamp } from '@/lib/platform/fields'
import { PageQuery } from '@/lib/platform/paging'

export const PassStatus = z.enum(['active', 'spent', 'expired', 'revoked'])
export type PassStatus = z.infer<typeof PassStatus>

/** What its holder may see. */
export const PassState = z.object({
  id: z.string(),
  name: z.string(),
  status: PassStatus,
  paymentId: z.string(),
  paths: z.array(z.string()),
  expiresAt: Timestamp.nullable(),
  calls: z.int().nullable(),
  callsUsed: z.int(),
  callsRemaining: z.int().nullable(),
  requestsPerMinute: z.int().nullable(),
  requestsPerDay: z.int().nullable(),
})
export type PassState = z.infer<typeof PassState>

export const Pass = PassState.extend({
  projectId: z.string(),
  planId: z.string().nullable(),
  endpointId: z.string().nullable().meta({ description: 'Set for the session of an endpoint with `sessionTtl`.' }),
  payerWallet: z.string(),
  lastUsedAt: Timestamp.nullable(),
  revokedAt: Timestamp.nullable(),
  createdAt: Timestamp,
})
export type Pass = z.infer<typeof Pass>

export const PassQuery = PageQuery.extend({
  status: PassStatus.optional(),
  planId: z.string().max(64).optional(),
  paymentId: z.string().max(64).optional(),
  wallet: z.string().max(128).optional(),
})
export type PassQuery = z.infer<typeof PassQuery>
