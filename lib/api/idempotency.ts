import { createHmac } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { pool } from '@/lib/platform/database'
import { AppError, invalid } from '@/lib/platform/errors'
import { randomHex } from '@/lib/platform/ids'
import { log } from '@/lib/platform/log'
import { decrypt, encrypt, keyFor, sha256 } from '@/lib/platform/secrets'
import type { Write } from './input'

export const MAX_KEY_LENGTH = 255
const KEPT_SECONDS = 86_400
/** Renewed while the handler runs, so this is how long a crash holds a key. */
const LEASE_SECONDS = 30
const RENEW_MS = 5000
/** How long a copy waits for the first request's reply. */
const WAIT_MS = 3000
const POLL_MS = 100

interface Claim {
  id: string
  fingerprint: string
  holder: string
}

interface StoredReply {
  status: number
  headers: [string, string][]
  /** In base64. */
  body: string
}

/** Takes a key that is new, past its keeping, or left behind by a crash. */
async function take({ id, fingerprint, holder }: Claim): Promise<boolean> {
  const { rowCount } = await pool().query(
    `INSERT INTO idempotent_requests AS held (id, fingerprint, holder, expires_at)
     VALUES ($1, $2, $3, now() + make_interval(secs => $4))
     ON CONFLICT (id) DO UPDATE SET fingerprint = $2, holder = $3, reply = NULL, expires_at = excluded.expires_at
     WHERE held.expires_at <= now()`,
    [id, fingerprint, holder, LEASE_SECONDS],
  )
  return rowCount === 1
}

/** Never throws: the caller is owed the handler's reply whether or not it could be stored. */
async function hold({ id, holder }: Claim, seconds: number, reply: string | null = null): Promise<void> {
  await pool()
    .query(
      `UPDATE idempotent_requests SET reply = $4, expires_at = now() + make_interval(secs => $3)
       WHERE id = $1 AND holder = $2 AND reply IS NULL`,
      [id, holder, seconds, reply],
    )
    .catch((err) => log().error({ err }, 'could not update an idempotency key'))
}

async function seal(response: Response): Promise<string> {
  const reply: StoredReply = {
    status: response.status,
    headers: [...response.headers].filter(([name]) => name !== 'set-cookie'),
    body: Buffer.from(await response.clone().arrayBuffer()).toString('base64'),
  }
  return encrypt(JSON.stringify(reply))
}

function replay(sealed: string): Response {
  const { status, headers, body }: StoredReply = JSON.parse(decrypt(sealed))
  return new Response(body ? Buffer.from(body, 'base64') : null, {
    status,
    headers: [...headers, ['idempotent-replayed', 'true']],
  })
}

async function runHolding(claim: Claim, run: () => Promise<Response>): Promise<Response> {
  const renewal = setInterval(() => void hold(claim, LEASE_SECONDS), RENEW_MS)
  const response = await run().finally(() => clearInterval(renewal))
  // These ask for a retry, which must then reach the handler.
  if (response.status >= 500 || response.status === 429) await hold(claim, -1)
  else await hold(claim, KEPT_SECONDS, await seal(response))
  return response
}

async function storedReply({ id, fingerprint }: Claim): Promise<string | undefined> {
  const { rows } = await pool().query<{ fingerprint: string; reply: string | null }>(
    'SELECT fingerprint, reply FROM idempotent_requests WHERE id = $1 AND expires_at > now()',
    [id],
  )
  if (rows[0] && rows[0].fingerprint !== fingerprint) {
    throw new AppError('CONFLICT', 'This Idempotency-Key was used with another path or body.', {
      suggestedAction: 'Use a new key for each new request.',
    })
  }
  return rows[0]?.reply ?? undefined
}

/** Runs a write once for each `Idempotency-Key` of a caller, on whichever replica, and gives repeats its reply. */
export async function idempotently(callerId: string, write: Write, run: () => Promise<Response>): Promise<Response> {
  const key = write.headers.get('idempotency-key')
  if (key === null) return run()
  if (key === '' || key.length > MAX_KEY_LENGTH) {
    throw invalid('Idempotency-Key', `An Idempotency-Key has 1 to ${MAX_KEY_LENGTH} characters.`)
  }
  // Keyed, as a body may hold a password that a plain hash would let someone guess.
  const hmac = createHmac('sha256', keyFor('idempotency')).update(`${write.target}\n`).update(write.body)
  const claim = { id: sha256(`${callerId}\n${key}`), fingerprint: hmac.digest('base64url'), holder: randomHex(12) }
  const deadline = Date.now() + WAIT_MS
  do {
    if (await take(claim)) return runHolding(claim, run)
    const stored = await storedReply(claim)
    if (stored) return replay(stored)
    await sleep(POLL_MS)
  } while (Date.now() < deadline)
  throw new AppError('CONFLICT', 'A request with this Idempotency-Key is still running.', {
    retryable: true,
    suggestedAction: 'Send the same request again in a moment.',
    headers: { 'retry-after': '1' },
  })
}
