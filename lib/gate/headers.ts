import type { IncomingHttpHeaders } from 'node:http'
import { asToken } from '@/lib/passes/tokens'
import { credentialIn } from '@/lib/protocols/mpp'
import type { ReplyHeaders } from './request'

const HOP_BY_HOP = 'connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade'
const OURS =
  'farebox-.*|x-farebox-.*|x-middleware-.*|x-request-id|payment-.*|x-payment|x-payment-response|access-control-.*'

// The last five would let a buyer pay for one method or path and have the upstream run another.
const NOT_FORWARDED = new RegExp(
  `^(${HOP_BY_HOP}|${OURS}|host|cookie|expect|content-length|accept-payment|sign-in-with-x|forwarded|x-forwarded-.*|x-real-ip|` +
    'x-http-method|x-http-method-override|x-method-override|x-original-.*|x-rewrite-url)$',
)

// The reply comes from the dashboard's origin, so nothing in it may set state or policy there, or invite a cache.
const NOT_RETURNED = new RegExp(
  `^(${HOP_BY_HOP}|${OURS}|set-cookie2?|www-authenticate|.*cache-control|surrogate-.*|expires|age|x-accel-.*|x-sendfile|` +
    'content-security-policy.*|strict-transport-security|clear-site-data|alt-svc|service-worker-allowed|nel|report-to|' +
    'reporting-endpoints|cross-origin-resource-policy|x-nextjs-.*)$',
)

/** Judges each name once, as the same few come with every request. */
function dropping(pattern: RegExp): (name: string) => boolean {
  const verdicts = new Map<string, boolean>()
  return (name) => {
    // CGI-style servers read an underscore as a hyphen.
    const verdict = verdicts.get(name) ?? pattern.test(name.replaceAll('_', '-'))
    if (verdicts.size < 1000 && name.length < 64) verdicts.set(name, verdict)
    return verdict
  }
}

const notForwarded = dropping(NOT_FORWARDED)
const notReturned = dropping(NOT_RETURNED)

function filtered(
  headers: IncomingHttpHeaders,
  unwanted: (name: string, value: string | string[]) => boolean,
): ReplyHeaders {
  const { connection } = headers
  const listed =
    connection && connection !== 'keep-alive'
      ? String(connection)
          .toLowerCase()
          .split(',')
          .map((name) => name.trim())
      : undefined
  const kept: ReplyHeaders = {}
  for (const name in headers) {
    const value = headers[name]
    if (value !== undefined && !unwanted(name, value) && !listed?.includes(name)) kept[name] = value
  }
  return kept
}

/** A payment, a pass or an API key of ours, as opposed to a credential for the upstream. */
function isOurs(name: string, value: string | string[]): boolean {
  if ((name !== 'authorization' && name !== 'x-api-key') || typeof value !== 'string') return false
  return asToken(value) !== undefined || credentialIn(value) !== undefined || /^(bearer +)?fb_live_/i.test(value)
}

/** The buyer's headers that the upstream may see. */
export function forwardable(headers: IncomingHttpHeaders): ReplyHeaders {
  return filtered(headers, (name, value) => notForwarded(name) || isOurs(name, value))
}

/** The upstream's headers that the buyer may see. */
export function returnable(headers: IncomingHttpHeaders): ReplyHeaders {
  const kept = filtered(headers, notReturned)
  kept['cache-control'] = 'private, no-store, no-transform'
  kept['content-security-policy'] = 'sandbox'
  kept['x-content-type-options'] = 'nosniff'
  // Tells nginx not to hold back a stream.
  kept['x-accel-buffering'] = 'no'
  return kept
}

const EXPOSED =
  'Payment-Required, Payment-Response, X-Payment-Response, WWW-Authenticate, Payment-Receipt, Farebox-Payment-Id, Farebox-Pass, Farebox-Calls-Remaining, Retry-After, X-Request-ID, *'

/** Any page may pay: a request here carries its own money and no cookie counts. */
export function addCommonHeaders(headers: ReplyHeaders, requestId: string): void {
  headers['x-request-id'] = requestId
  headers['access-control-allow-origin'] = '*'
  headers['access-control-expose-headers'] = EXPOSED
}

/** The answer to a CORS preflight, or undefined for any other request. */
export function preflightHeaders(method: string, headers: IncomingHttpHeaders): ReplyHeaders | undefined {
  const asked = headers['access-control-request-method']
  if (method !== 'OPTIONS' || !asked) return undefined
  return {
    'access-control-allow-methods': asked,
    // A "*" here would not cover Authorization.
    'access-control-allow-headers': headers['access-control-request-headers'] ?? '*',
    'access-control-max-age': '7200',
    vary: 'Access-Control-Request-Method, Access-Control-Request-Headers',
  }
}
