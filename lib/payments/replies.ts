import { db } from '@/lib/platform/database'

export const MAX_STORED_REPLY_BYTES = 256 * 1024
const KEEP_MS = 24 * 60 * 60 * 1000

export interface StoredReply {
  status: number
  headers: Record<string, string | string[]>
  body: Buffer
}

/** Keeps a reply for a buyer who repeats a payment with its `payment-identifier`. */
export async function storeReply(paymentId: string, { status, headers, body }: StoredReply): Promise<void> {
  const row = { paymentId, status, headers, body: new Uint8Array(body), expiresAt: new Date(Date.now() + KEEP_MS) }
  await db().paymentReply.createMany({ data: [row], skipDuplicates: true })
}

export async function findReply(paymentId: string): Promise<StoredReply | undefined> {
  const row = await db().paymentReply.findUnique({ where: { paymentId, expiresAt: { gt: new Date() } } })
  if (!row) return undefined
  return { status: row.status, headers: row.headers as StoredReply['headers'], body: Buffer.from(row.body) }
}

export async function pruneReplies(): Promise<void> {
  await db().paymentReply.deleteMany({ where: { expiresAt: { lt: new Date() } } })
}
