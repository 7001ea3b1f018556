import { z } from 'zod'
import { METHODS } from '@/lib/endpoints/schemas'
import { Transaction } from '@/lib/payments/schemas'
import { text, Usd, WalletAddress } from '@/lib/platform/fields'

export const FaucetRequest = z.object({ address: WalletAddress })

export const Funding = z.object({ address: z.string(), amountUsd: Usd, balanceUsd: Usd, txHash: z.string() })
export type Funding = z.infer<typeof Funding>

const RpcCall = z.looseObject({ method: z.string() })
export const RpcRequest = z.union([RpcCall, z.array(RpcCall).max(50)], 'Send a JSON-RPC call, or a list of up to 50.')

export const TestPaymentRequest = z
  .object({
    method: z.enum(METHODS),
    path: text(1024, 0).meta({ description: "What replaces the endpoint's `*`." }),
    query: text(2048, 0),
    body: z.string().max(65_536),
  })
  .partial()
export type TestPaymentRequest = z.infer<typeof TestPaymentRequest>

/** Each step is null if the payment did not get that far. */
export const TestPayment = z.object({
  ok: z.boolean(),
  url: z.string(),
  problem: z.string().nullable(),
  offer: z
    .object({ status: z.int(), amountUsd: Usd, network: z.string(), payTo: z.string(), asset: z.string() })
    .nullable(),
  payment: z
    .object({ payer: z.string(), nonce: z.string(), validBefore: z.string(), signature: z.string() })
    .nullable(),
  response: z
    .object({ status: z.int(), contentType: z.string().nullable(), body: z.string(), durationMs: z.int() })
    .nullable(),
  transaction: Transaction.nullable(),
  sellerBalanceUsd: z.object({ before: Usd, after: Usd }).nullable(),
})
export type TestPayment = z.infer<typeof TestPayment>
