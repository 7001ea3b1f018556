import fc from 'fast-check'
import { Challenge, PaymentRequest } from 'mppx'
import { getAddress, toHex } from 'viem'
import { expect, test } from 'vitest'
import { byAcceptPayment } from './accept-payment'
import { encodeJson, UnreadablePayment } from './authorization'
import { challengeHeader, challengeId, evmChargeRequest, isAuthentic, opaqueOf } from './mpp'
import { readPayment } from './payment'

const SEEDED = { seed: 402, numRuns: 500 }
const KEY = Buffer.alloc(32, 7)

const hex = (min, max = min) => fc.uint8Array({ minLength: min, maxLength: max }).map((bytes) => toHex(bytes))
const address = hex(20).map((value) => getAddress(value))
const uint = fc.bigInt(0n, 2n ** 256n - 1n).map(String)
const signed = fc.record({
  signature: hex(1, 300),
  authorization: fc.record({
    from: address,
    to: address,
    value: uint,
    validAfter: uint,
    validBefore: uint,
    nonce: hex(32),
  }),
})
const TERMS = {
  scheme: 'exact',
  network: 'eip155:84532',
  amount: '1',
  asset: getAddress(`0x${'a'.repeat(40)}`),
  payTo: getAddress(`0x${'b'.repeat(40)}`),
}
const FIELDS = {
  realm: 'a.test',
  method: 'evm',
  intent: 'charge',
  request: evmChargeRequest(TERMS, 6),
  expires: '2030-01-01T00:00:00.000Z',
  digest: '',
  opaque: opaqueOf('r', 's'),
}

/** Each header, with the message that carries a payload in it. */
const ENVELOPES = {
  'x402-v2': {
    message: (payload) => ({ x402Version: 2, accepted: TERMS, payload }),
    headers: (message) => ({ 'payment-signature': encodeJson(message) }),
  },
  'x402-v1': {
    message: (payload) => ({ x402Version: 1, scheme: 'exact', network: 'base-sepolia', payload }),
    headers: (message) => ({ 'x-payment': encodeJson(message) }),
  },
  mpp: {
    message: ({ signature, authorization }) => ({
      challenge: { id: 'id', ...FIELDS },
      payload: { type: 'authorization', signature, ...authorization },
    }),
    headers: (message) => ({ authorization: `Payment ${encodeJson(message, 'base64url')}` }),
  },
}

function readsOrRefuses(headers) {
  try {
    expect([undefined, ...Object.keys(ENVELOPES)]).toContain(readPayment(headers)?.protocol)
  } catch (error) {
    expect(error).toBeInstanceOf(UnreadablePayment)
  }
}

const pathsIn = (value) =>
  typeof value === 'object'
    ? Object.entries(value).flatMap(([key, child]) => [[key], ...pathsIn(child).map((path) => [key, ...path])])
    : []

test.each(Object.entries(ENVELOPES))(
  '%s gives one normal form for every spelling',
  (protocol, { message, headers }) => {
    fc.assert(
      fc.property(signed, fc.boolean(), (payload, upper) => {
        const respell = (value) =>
          value.startsWith('0x')
            ? `0x${upper ? value.slice(2).toUpperCase() : value.slice(2).toLowerCase()}`
            : `00${value}`
        const authorization = Object.fromEntries(
          Object.entries(payload.authorization).map(([name, value]) => [name, respell(value)]),
        )
        const read = readPayment(headers(message({ authorization, signature: respell(payload.signature) })))
        expect(read).toMatchObject({ protocol, network: 'eip155:84532', ...payload })
      }),
      SEEDED,
    )
  },
)

test.each(Object.entries(ENVELOPES))(
  '%s reads or refuses any value in any field',
  (_protocol, { message, headers }) => {
    fc.assert(
      fc.property(signed, fc.nat(), fc.jsonValue({ maxDepth: 2 }), (payload, pick, junk) => {
        const damaged = structuredClone(message(payload))
        const paths = pathsIn(damaged)
        const path = paths[pick % paths.length]
        path.slice(0, -1).reduce((parent, key) => parent[key], damaged)[path.at(-1)] = junk
        readsOrRefuses(headers(damaged))
      }),
      SEEDED,
    )
  },
)

test.each(['payment-signature', 'x-payment', 'authorization'])('any text in %s is read or refused', (name) => {
  const texts = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.base64String(),
    fc.jsonValue().map((value) => encodeJson(value)),
  )
  fc.assert(
    fc.property(texts, fc.constantFrom('', 'Payment ', 'Bearer x, payment  '), (text, prefix) =>
      readsOrRefuses({ [name]: prefix + text }),
    ),
    SEEDED,
  )
})

test('another scheme in Authorization is no payment', () => {
  for (const authorization of ['Bearer Payment', 'PaymentPlus x', 'Basic eDp5'])
    expect(readPayment({ authorization })).toBeUndefined()
})

test('mppx reads our challenge, re-encodes its request to the same bytes, and agrees on its id', () => {
  const secretKey = 'k'.repeat(32)
  fc.assert(
    fc.property(uint, address, (amount, payTo) => {
      const request = evmChargeRequest({ ...TERMS, amount, payTo }, 6)
      const theirs = Challenge.deserialize(challengeHeader(Buffer.from(secretKey), { ...FIELDS, request }))
      expect(PaymentRequest.serialize(theirs.request)).toBe(request)
      expect(Challenge.verify(theirs, { secretKey })).toBe(true)
    }),
    { ...SEEDED, numRuns: 100 },
  )
})

test('a change to any field of a challenge breaks its signature', () => {
  const challenge = { ...FIELDS, id: challengeId(KEY, FIELDS) }
  expect(isAuthentic(KEY, challenge)).toBe(true)
  fc.assert(
    fc.property(fc.constantFrom(...Object.keys(challenge)), fc.string({ minLength: 1 }), (name, more) => {
      expect(isAuthentic(KEY, { ...challenge, [name]: challenge[name] + more })).toBe(false)
    }),
    SEEDED,
  )
})

const WAYS = ['evm', 'tempo', 'stripe'].map((method) => ({ method, intent: 'charge' }))

test.each([
  ['tempo/charge, stripe/*;q=0.5', ['tempo', 'stripe']],
  ['*/*;q=0.1, STRIPE/charge', ['stripe', 'evm', 'tempo']],
  ['*/charge, evm/charge ; q=0', ['tempo', 'stripe']],
  ['solana/charge', ['evm', 'tempo', 'stripe']],
  ['evm/*;q=0', ['tempo', 'stripe']],
])('Accept-Payment: %s gives %j', (header, methods) => {
  expect(byAcceptPayment(WAYS, header).map(({ method }) => method)).toEqual(methods)
})

test('any Accept-Payment gives some of our own challenges, each once, and all of them unless it says q=0', () => {
  const words = fc.constantFrom('evm', 'tempo', 'charge', '*', '/', ',', ';q=', '0', '.5', '1', ' ', 'evm/charge')
  fc.assert(
    fc.property(fc.oneof(fc.string(), fc.string({ unit: words })), (header) => {
      const chosen = byAcceptPayment(WAYS, header)
      expect(WAYS.filter((way) => chosen.includes(way))).toHaveLength(chosen.length)
      if (!header.includes('q=0')) expect(chosen.length).toBeGreaterThan(0)
    }),
    SEEDED,
  )
})
