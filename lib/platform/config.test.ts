import { expect, test } from 'vitest'
import { parseConfig } from './config'

test('local mode is open and has a sandbox, and a public one is neither', () => {
  expect(parseConfig({ PORT: ' ' })).toMatchObject({
    PORT: 3000,
    SIGNUP: 'open',
    SANDBOX: true,
    ALLOW_PRIVATE_TARGETS: true,
  })
  expect(parseConfig({ PUBLIC_URL: 'https://pay.example.com/' })).toMatchObject({
    PUBLIC_URL: 'https://pay.example.com',
    SIGNUP: 'first',
    SANDBOX: false,
    ALLOW_PRIVATE_TARGETS: false,
  })
})

test.each([
  ['PORT', '70000'],
  ['HOST', '0.0.0.0'],
  ['GATEWAY_PORT', '3000'],
  ['PUBLIC_URL', 'pay.example.com'],
  ['PUBLIC_URL', 'https://example.com/farebox'],
  ['DATABASE_URL', 'mysql://localhost'],
  ['DATABASE_URL', 'postgresql://localhost/farebox'],
  ['APP_SECRET', 'short'],
  ['FACILITATOR_ROUTES', '{'],
  ['FACILITATOR_ROUTES', '[{"network":"base"}]'],
  ['CDP_API_KEY_ID', 'alone'],
  ['RPC_URL_8453', 'nowhere'],
  ['SANDBOX', 'maybe'],
  ['ALLOW_PRIVATE_TARGETS', '10.0.0.0/99'],
  ['ROLES', 'web,boss'],
  ['TRUST_PROXY', 'true'],
])('%s=%s is refused by name', (name, value) => {
  expect(() => parseConfig({ [name]: value })).toThrow(new RegExp(`^Bad setting: .*${name}.*\\.$`))
})
