import { generateKeyPairSync } from 'node:crypto'
import { jwtVerify } from 'jose'
import { expect, test } from 'vitest'
import { cdpAuthorizer } from './cdp'

test('an EC key, pasted on one line, signs a token for one method and path', async () => {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' })
  const pem = privateKey.export({ format: 'pem', type: 'sec1' }).replaceAll('\n', '\\n')

  const header = await cdpAuthorizer('key-id', pem)('POST', new URL('https://facilitator.test/x402/verify'))

  const { payload, protectedHeader } = await jwtVerify(header.slice('Bearer '.length), publicKey, {
    audience: 'cdp_service',
  })
  expect(protectedHeader).toMatchObject({ alg: 'ES256', kid: 'key-id', nonce: expect.any(String) })
  expect(payload).toMatchObject({ sub: 'key-id', uris: ['POST facilitator.test/x402/verify'], exp: payload.iat + 120 })
})
