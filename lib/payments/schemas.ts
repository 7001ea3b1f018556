import { z } from 'zod'
import { Timestamp, Usd } from '@/lib/platform/fields'
import { PageQuery } from '@/lib/platform/paging'

export const PaymentStatus = z.enum(['verified', 'pending', 'settled', 'failed'])
export type PaymentStatus = z.infer<typeof PaymentStatus>

export const Transaction = z.object({
  id: z.string(),
  projectId: z.string(),
  endpointId: z.string().nullable(),
  endpointPath: z.string(),
  method: z.string(),
  payerWallet: z.string(),
  sellerWallet: z.string(),
  amountUsd: Usd,
  amount: z.string().meta({ description: 'Token units.' }),
  currency: z.string(),
  asset: z.string(),
  network: z.string(),
  status: PaymentStatus,
  protocol: z.string(),
  txHash: z.string().nullable(),
  explorerUrl: z.string().nullable(),
  refundOwed: z.boolean().meta({ description: 'The buyer was charged and not served.' }),
  attempts: z.int(),
  upstreamStatus: z.int().nullable(),
  upstreamMs: z.int().nullable(),
  requestedAt: Timestamp,
  verifiedAt: Timestamp.nullable(),
  pendingAt: Timestamp.nullable(),
  settledAt: Timestamp.nullable(),
  failedAt: Timestamp.nullable(),
  failureCode: z.string().nullable(),
  errorMessage: z.string().nullable(),
})
export type Transaction = z.infer<typeof Transaction>

export const TransactionQuery = PageQuery.extend({
  status: PaymentStatus.optional(),
  endpointId: z.string().max(64).optional(),
})
export type TransactionQuery = z.infer<typeof TransactionQuery>
