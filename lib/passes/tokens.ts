import { createPrivateKey, createPublicKey, type JsonWebKey } from 'node:crypto'
import { compactVerify, SignJWT } from 'jose'
import type { Pass } from '@/lib/platform/generated/client'
import { randomHex } from '@/lib/platform/ids'
import { publicOrigin } from '@/lib/platform/origin'
import { keyFor, sha256 } from '@/lib/platform/secrets'
import { singleton } from '@/lib/platform/singleton'

/** What comes before the 32 bytes of an Ed25519 key in PKCS #8. */
const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex')

const keys = singleton('passKeys', () => {
  const privateKey = createPrivateKey({
    key: Buffer.concat([PKCS8_PREFIX, keyFor('passes')]),
    format: 'der',
    type: 'pkcs8',
  })
  const publicKey = createPublicKey(privateKey)
  const jwk = publicKey.export({ format: 'jwk' })
  const header = { alg: 'EdDSA', typ: 'JWT', kid: `farebox-${sha256(String(jwk.x)).slice(0, 12)}` }
  return { privateKey, publicKey, jwk, header, start: `${Buffer.from(JSON.stringify(header)).toString('base64url')}.` }
})

/** The document at `/.well-known/jwks.json`. */
export function jwks(): { keys: JsonWebKey[] } {
  const { jwk, header } = keys()
  return { keys: [{ ...jwk, alg: header.alg, kid: header.kid, use: 'sig' }] }
}

/** A new token. It ends when its pass does, however often it is made. */
export function signToken(pass: Pass): Promise<string> {
  const own = {
    scope: pass.paths.join(' '),
    pass_id: pass.id,
    payment_id: pass.paymentId,
    plan_id: pass.planId ?? undefined,
  }
  const token = new SignJWT({ ...(pass.claims as object), ...own })
    .setProtectedHeader(keys().header)
    .setIssuer(publicOrigin())
    .setAudience(pass.projectId)
    .setSubject(pass.wallet)
    .setJti(randomHex(8))
    .setIssuedAt()
  if (pass.expiresAt) token.setExpirationTime(Math.ceil(pass.expiresAt.getTime() / 1000))
  return token.sign(keys().privateKey)
}

/** A header's value as a token, if it is meant as one of ours and not as a key of the upstream's. */
export function asToken(value: string | string[] | undefined): string | undefined {
  if (typeof value !== 'string') return undefined
  const token = value.slice(value.indexOf(' ') + 1).trimStart()
  return token.startsWith(keys().start) ? token : undefined
}

export function tokenIn(headers: Record<string, string | string[] | undefined>): string | undefined {
  return asToken(headers.authorization) ?? asToken(headers['x-api-key'])
}

/** The pass that a token names, if we signed it. Its row says whether it is still good. */
export async function passIdOf(token: string): Promise<string | undefined> {
  const verified = await compactVerify(token, keys().publicKey, { algorithms: ['EdDSA'] }).catch(() => undefined)
  return verified && JSON.parse(Buffer.from(verified.payload).toString()).pass_id
}
