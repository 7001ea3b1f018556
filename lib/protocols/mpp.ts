import { createHmac, timingSafeEqual } from 'node:crypto'
import { type Address, keccak256, stringToBytes } from 'viem'
import {
  asAddress,
  asObject,
  asText,
  decodeJson,
  encodeJson,
  type Requirements,
  readAuthorization,
  type SignedAuthorization,
  UnreadablePayment,
} from './authorization'

export interface Challenge {
  id: string
  realm: string
  method: string
  intent: string
  /** Canonical JSON in base64url. */
  request: string
  expires: string
  /** Of the request body. Empty when there is none. */
  digest: string
  opaque: string
}

export interface MppPayment extends SignedAuthorization {
  protocol: 'mpp'
  scheme: 'exact'
  network: string
  asset: Address
  challenge: Challenge
}

/** The `request` of an `evm/charge` challenge. Keys are in the order of RFC 8785, as clients re-encode it so. */
export function evmChargeRequest(terms: Requirements, decimals: number): string {
  const chainId = Number(terms.network.slice('eip155:'.length))
  const methodDetails = { chainId, credentialTypes: ['authorization'], decimals }
  return encodeJson({ amount: terms.amount, currency: terms.asset, methodDetails, recipient: terms.payTo }, 'base64url')
}

/** `route` ties a challenge to one request, and `salt` makes it differ from every other. Both are base64url or hex. */
export function opaqueOf(route: string, salt: string, issuedAt?: number): string {
  const at = issuedAt === undefined ? '' : `"at":"${Math.floor(issuedAt / 1000)}",`
  return Buffer.from(`{${at}"route":"${route}","salt":"${salt}"}`).toString('base64url')
}

/** Call this only on a challenge that `isAuthentic`. */
export function routeOf(challenge: Challenge): unknown {
  return decodeJson(challenge.opaque, 'opaque').route
}

/** In seconds. Only the challenge of a rail says so. Call this only on one that `isAuthentic`. */
export function issuedAtOf(challenge: Challenge): number {
  return Number(decodeJson(challenge.opaque, 'opaque').at)
}

export function challengeId(key: Buffer, fields: Omit<Challenge, 'id'>): string {
  const { realm, method, intent, request, expires, digest, opaque } = fields
  return createHmac('sha256', key)
    .update(`${realm}|${method}|${intent}|${request}|${expires}|${digest}|${opaque}`)
    .digest('base64url')
}

export function isAuthentic(key: Buffer, challenge: Challenge): boolean {
  const [expected, given] = [Buffer.from(challengeId(key, challenge)), Buffer.from(challenge.id)]
  return expected.length === given.length && timingSafeEqual(expected, given)
}

/** One signed challenge for `WWW-Authenticate`. No field holds a seller's text, so none needs escaping. */
export function challengeHeader(key: Buffer, fields: Omit<Challenge, 'id'>): string {
  const { realm, method, intent, request, expires, digest, opaque } = fields
  const head = `Payment id="${challengeId(key, fields)}", realm="${realm}", method="${method}", intent="${intent}"`
  return `${head}, request="${request}", expires="${expires}", ${digest && `digest="${digest}", `}opaque="${opaque}"`
}

/** The token of an `Authorization: Payment` header, or undefined for any other scheme. */
export function credentialIn(authorization: string | undefined): string | undefined {
  // A long bearer token comes with every call on a pass, and is not worth a search.
  if (!authorization || (authorization[0] === 'B' && !authorization.includes(','))) return undefined
  const found = /(?:^|,)[ \t]{0,8}Payment(?:[ \t]+([^,]*)|$)/i.exec(authorization)
  return found ? (found[1] ?? '').trim() : undefined
}

function readChallenge(value: unknown): Challenge {
  const fields = asObject(value, 'challenge')
  const field = (name: string, fallback?: string): string => asText(fields[name] ?? fallback, `challenge.${name}`)
  return {
    id: field('id'),
    realm: field('realm'),
    method: field('method'),
    intent: field('intent'),
    request: field('request'),
    expires: field('expires', ''),
    digest: field('digest', ''),
    opaque: field('opaque', ''),
  }
}

export interface Credential {
  challenge: Challenge
  payload: Record<string, unknown>
  /** The payer, as the buyer names it. Nothing proves it. */
  source: unknown
  /** As it came, for a library that reads it by itself. */
  encoded: string
}

export function readCredential(encoded: string): Credential {
  const message = decodeJson(encoded, 'the credential')
  return {
    challenge: readChallenge(message.challenge),
    payload: asObject(message.payload, 'payload'),
    source: message.source,
    encoded,
  }
}

export function readMppPayment(encoded: string): MppPayment {
  const { challenge, payload } = readCredential(encoded)
  if (challenge.method !== 'evm' || challenge.intent !== 'charge')
    throw new UnreadablePayment('its method or intent is not offered here')
  if (payload.type !== 'authorization') throw new UnreadablePayment('payload.type must be "authorization"')
  const request = decodeJson(challenge.request, 'challenge.request')
  const { chainId } = asObject(request.methodDetails, 'methodDetails')
  if (!Number.isSafeInteger(chainId)) throw new UnreadablePayment('chainId must be a whole number')
  return {
    protocol: 'mpp',
    scheme: 'exact',
    network: `eip155:${chainId}`,
    asset: asAddress(request.currency, 'currency'),
    challenge,
    ...readAuthorization(payload, payload.signature),
  }
}

/** The nonce ties the signature to the challenge. mppx hashes a JSON pair; the spec hashes the two joined. */
export function nonceFits({ challenge: { id, realm }, authorization }: MppPayment): boolean {
  return [JSON.stringify([id, realm]), id + realm].some(
    (text) => keccak256(stringToBytes(text)) === authorization.nonce,
  )
}

/** The `Payment-Receipt` header. */
export function mppReceipt(method: string, reference: string): string {
  return encodeJson({ method, reference, status: 'success', timestamp: new Date().toISOString() }, 'base64url')
}

export const PROBLEM_BASE = 'https://paymentauth.org/problems/'
