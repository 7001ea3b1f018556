import { createPrivateKey, type KeyObject } from 'node:crypto'
import { SignJWT } from 'jose'
import { SetupError } from '@/lib/platform/config'
import { randomHex } from '@/lib/platform/ids'

export const CDP_FACILITATOR_URL = 'https://api.cdp.coinbase.com/platform/v2/x402'
const TOKEN_SECONDS = 120

/** Coinbase issues keys as an EC key in PEM, or as an Ed25519 seed and public key in base64. */
function readKey(secret: string): { key: KeyObject; alg: string } {
  try {
    // A PEM pasted into one line of a .env file has its line breaks spelled out.
    if (secret.includes('-----BEGIN')) return { key: createPrivateKey(secret.replaceAll('\\n', '\n')), alg: 'ES256' }
    const bytes = Buffer.from(secret, 'base64')
    if (bytes.length !== 64) throw new RangeError('not 64 bytes')
    const [d, x] = [bytes.toString('base64url', 0, 32), bytes.toString('base64url', 32)]
    return { key: createPrivateKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', d, x } }), alg: 'EdDSA' }
  } catch {
    throw new SetupError('Bad setting: CDP_API_KEY_SECRET must be an EC key in PEM or a 64-byte Ed25519 key in base64.')
  }
}

export type Authorize = (method: string, url: URL) => Promise<string>

/** Makes the `Authorization` header for Coinbase's facilitator: a short-lived token for one method and path. */
export function cdpAuthorizer(keyId: string, secret: string): Authorize {
  const { key, alg } = readKey(secret)
  return async (method, url) => {
    const now = Math.floor(Date.now() / 1000)
    const token = await new SignJWT({ uris: [`${method} ${url.host}${url.pathname}`] })
      .setProtectedHeader({ alg, kid: keyId, typ: 'JWT', nonce: randomHex(16) })
      .setSubject(keyId)
      .setIssuer('cdp')
      .setAudience(['cdp_service'])
      .setIssuedAt(now)
      .setNotBefore(now)
      .setExpirationTime(now + TOKEN_SECONDS)
      .sign(key)
    return `Bearer ${token}`
  }
}
