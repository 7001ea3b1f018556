import type { Dispatcher } from 'undici'
import { messageOf } from '@/lib/platform/errors'
import { type ExchangeReply, exchange } from '@/lib/platform/exchange'
import { ATTEMPT_TIMEOUT_MS } from './schedule'
import type { Attempt } from './schemas'

const LOGGED_BODY_BYTES = 2048
const LOGGED_HEADERS = 20

export type LoggedAttempt = Omit<Attempt, 'number'>

/** How one attempt ended. `disable` says why a person must act before anything more is sent. */
export interface Sent {
  delivered: boolean
  log: LoggedAttempt
  retryAfterMs?: number
  disable?: string
}

export interface Outgoing {
  url: string
  headers: Record<string, string>
  body: string
}

/** A receiver can answer with anything, and PostgreSQL stores neither NUL nor half a character. */
function storable(text: string, length: number): string {
  return text.slice(0, length).replace(/[\0\p{Cs}]/gu, '\ufffd')
}

function loggedHeaders(headers: ExchangeReply['headers']): Record<string, string> {
  const shown = Object.entries(headers).filter(([name]) => name !== 'set-cookie')
  return Object.fromEntries(
    shown.slice(0, LOGGED_HEADERS).map(([name, value]) => [storable(name, 64), storable(String(value), 256)]),
  )
}

/** Posts once, and describes it for the delivery log. There is no `reply` if none came. Never throws. */
export async function post(
  client: Dispatcher,
  { url, headers, body }: Outgoing,
): Promise<{ reply?: ExchangeReply; log: LoggedAttempt }> {
  const at = new Date()
  const { origin, pathname, search } = new URL(url)
  const request = {
    origin,
    path: pathname + search,
    method: 'POST',
    headers,
    body,
    timeoutMs: ATTEMPT_TIMEOUT_MS,
    maxBytes: LOGGED_BODY_BYTES,
  }
  let error: string | null = null
  const reply = await exchange(client, request).catch((failure) => {
    error = storable(messageOf(failure), 256)
    return undefined
  })
  const log = {
    at: at.toISOString(),
    url,
    requestHeaders: headers,
    responseStatus: reply?.status ?? null,
    responseHeaders: reply ? loggedHeaders(reply.headers) : null,
    responseBody: reply ? storable(reply.text, LOGGED_BODY_BYTES) : null,
    durationMs: Date.now() - at.getTime(),
    error,
  }
  return { reply, log }
}
