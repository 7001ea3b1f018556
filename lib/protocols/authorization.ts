import { LRUCache } from 'lru-cache'
import { type Address, getAddress, type Hex } from 'viem'

/** An EIP-3009 authorization in its one normal spelling. Every protocol reduces to this. */
export interface Authorization {
  from: Address
  to: Address
  value: string
  validAfter: string
  validBefore: string
  nonce: Hex
}

export interface SignedAuthorization {
  authorization: Authorization
  signature: Hex
}

/** What a seller asks for, on one network and in one token. It is also an x402 v2 `accepts` entry. */
export interface Requirements {
  scheme: 'exact'
  network: string
  amount: string
  asset: Address
  payTo: Address
  maxTimeoutSeconds: number
  extra: { name: string; version: string }
}

/** What is being sold. */
export interface Resource {
  url: string
  description: string
  mimeType: string
}

export interface Receipt {
  network: string
  payer: string
  transaction: string
}

/** A payment header that cannot be read. The message names the part at fault. */
export class UnreadablePayment extends Error {}

/** Smart wallets sign with passkeys and may wrap deployment code in the signature. */
export const MAX_SIGNATURE_BYTES = 12_288
const MAX_UINT256 = 2n ** 256n - 1n

export function asObject(value: unknown, name: string): Record<string, unknown> {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new UnreadablePayment(`${name} must be an object`)
  }
  return value as Record<string, unknown>
}

export function asText(value: unknown, name: string): string {
  if (typeof value !== 'string') throw new UnreadablePayment(`${name} must be a string`)
  return value
}

function asHex(value: unknown, name: string, minBytes: number, maxBytes = minBytes): Hex {
  const text = asText(value, name)
  const bytes = (text.length - 2) / 2
  if (!Number.isInteger(bytes) || bytes < minBytes || bytes > maxBytes || !/^0x[0-9a-f]*$/i.test(text)) {
    throw new UnreadablePayment(`${name} must be ${minBytes === maxBytes ? '' : 'up to '}${maxBytes} bytes in hex`)
  }
  return text.toLowerCase() as Hex
}

// Every payment names three addresses, and nearly always ones that were seen before.
const checksummed = new LRUCache<string, Address>({ max: 10_000 })

export function asAddress(value: unknown, name: string): Address {
  const known = typeof value === 'string' && checksummed.get(value)
  if (known) return known
  const address = getAddress(asHex(value, name, 20))
  checksummed.set(value as string, address)
  return address
}

function asUint(value: unknown, name: string): string {
  const text = Number.isSafeInteger(value) ? String(value) : asText(value, name)
  const number = /^\d{1,100}$/.test(text) ? BigInt(text) : -1n
  if (number < 0n || number > MAX_UINT256) throw new UnreadablePayment(`${name} must be a whole number in decimal`)
  return number.toString()
}

export function readAuthorization(fields: unknown, signature: unknown): SignedAuthorization {
  const { from, to, value, validAfter, validBefore, nonce } = asObject(fields, 'authorization')
  return {
    authorization: {
      from: asAddress(from, 'from'),
      to: asAddress(to, 'to'),
      value: asUint(value, 'value'),
      validAfter: asUint(validAfter, 'validAfter'),
      validBefore: asUint(validBefore, 'validBefore'),
      nonce: asHex(nonce, 'nonce', 32),
    },
    signature: asHex(signature, 'signature', 1, MAX_SIGNATURE_BYTES),
  }
}

/** Reads JSON in either base64 alphabet, padded or not. */
export function decodeJson(encoded: string, name: string): Record<string, unknown> {
  if (/[^\w+/=-]/.test(encoded)) throw new UnreadablePayment(`${name} is not base64`)
  let parsed: unknown
  try {
    parsed = JSON.parse(Buffer.from(encoded, 'base64').toString('utf8'))
  } catch {
    throw new UnreadablePayment(`${name} does not hold JSON`)
  }
  return asObject(parsed, name)
}

export function encodeJson(value: unknown, alphabet: 'base64' | 'base64url' = 'base64'): string {
  return Buffer.from(JSON.stringify(value)).toString(alphabet)
}
