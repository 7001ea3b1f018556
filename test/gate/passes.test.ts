import { wrapFetchWithSIWx } from '@x402/extensions/sign-in-with-x'
import { createLocalJWKSet, decodeJwt, jwtVerify } from 'jose'
import { Mppx } from 'mppx/client'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { encode, newBuyer, pay } from '../support/buyer'
import { faults } from '../support/facilitator'
import { startFarebox } from '../support/farebox'
import { DOORS, outcome, PRICE, rawRequest, useGate } from '../support/gate'
import { mppMethod } from '../support/mpp'

const gate = useGate()
const POST = { method: 'POST' }
const bearing = (token) => ({ headers: { authorization: `Bearer ${token}` } })
let replica

beforeAll(async () => {
  replica = await startFarebox({ DATABASE_URL: gate.server.settings.DATABASE_URL })
})
afterAll(() => replica?.stop())

/** A shop with one plan, and `buy`, which gives the `data` of a purchase. */
async function open(door, planFields, endpointFields) {
  const shop = await gate.open(door, endpointFields)
  const plan = await gate.seller.create(`${shop.project.api}/plans`, {
    slug: 'pack',
    name: 'Pack',
    priceUsd: '0.5',
    paths: ['/item'],
    ...planFields,
  })
  const planUrl = `${shop.base}/-/plans/pack`
  async function buy(client = shop.buyer.fetch) {
    const response = await client(planUrl, POST)
    expect(response.status).toBe(201)
    return (await response.json()).data
  }
  const passes = async (query = '') => (await gate.seller.get(`${shop.project.api}/passes${query}`)).data
  return { ...shop, plan, planUrl, buy, passes, elsewhere: `${replica.gatewayUrl}/pay/${shop.project.slug}/item` }
}

describe.each(DOORS)('through the %s', (door) => {
  test('a plan is named in the 402, bought once, and its token serves its paths with no further payment', async () => {
    const shop = await open(door, { durationSeconds: 3600, claims: { tier: 'gold' } })
    await shop.add({ path: '/other' })
    expect((await (await fetch(shop.url)).json()).plans).toMatchObject([
      { url: shop.planUrl, priceUsd: '0.50000000', durationSeconds: 3600 },
    ])
    expect((await (await fetch(`${shop.base}/other`)).json()).plans).toBeUndefined()

    const { token, expiresAt, callsRemaining, id } = await shop.buy()

    const [payment] = await shop.ledger()
    expect([callsRemaining, payment]).toMatchObject([
      null,
      { status: 'settled', refundOwed: false, endpointPath: '/-/plans/pack' },
    ])
    const keys = createLocalJWKSet(await (await fetch(`${gate.server.url}/.well-known/jwks.json`)).json())
    expect((await jwtVerify(token, keys, { audience: shop.project.id })).payload).toMatchObject({
      sub: shop.buyer.address,
      scope: '/item',
      payment_id: payment.id,
      tier: 'gold',
      exp: Math.ceil(Date.parse(expiresAt) / 1000),
    })
    expect(await outcome(fetch(shop.url, bearing(token)))).toBe('200')
    expect(await outcome(fetch(shop.elsewhere, { headers: { 'x-api-key': token } }))).toBe('200')
    expect(await outcome(fetch(`${shop.base}/other`, bearing(token)))).toBe('402 pass_not_for_route')
    expect(await outcome(fetch((await gate.open(door)).url, bearing(token)))).toBe('402 pass_invalid')
    expect(await outcome(fetch(shop.url, bearing(token.replace(/\..{8}/, '.AAAAAAAA'))))).toBe('402 pass_invalid')
    expect(shop.upstream.calls.map(({ headers }) => headers)).toMatchObject(
      Array(2).fill({ 'farebox-payer': shop.buyer.address, 'farebox-pass-id': id }),
    )
    expect(JSON.stringify(shop.upstream.calls)).not.toContain(token)
    expect(await shop.earned()).toBe(500_000n)
    await expect.poll(shop.passes).toMatchObject([{ id, status: 'active', callsUsed: 2 }])
    expect((await gate.seller.get(`${shop.project.api}/events?type=pass.issued`)).data).toMatchObject([
      { data: { pass_id: id } },
    ])
  })

  test('calls sent at once to two replicas never exceed the count, and a stock client then pays by the call', async () => {
    const shop = await open(door, { calls: 10 })
    const { token } = await shop.buy(Mppx.create({ methods: [mppMethod(shop.buyer.account)], polyfill: false }).fetch)

    const outcomes = await Promise.all(
      Array.from({ length: 40 }, (_, n) => outcome(fetch(n % 2 ? shop.url : shop.elsewhere, bearing(token)))),
    )

    expect(outcomes.sort()).toEqual([...Array(10).fill('200'), ...Array(30).fill('402 pass_spent')])
    expect([await shop.passes('?status=spent'), await shop.passes('?status=active')]).toMatchObject([
      [{ callsRemaining: 0 }],
      [],
    ])
    expect(await outcome(shop.buyer.fetch(shop.url, bearing(token)))).toBe('200')
    expect(await shop.earned()).toBe(500_000n + PRICE)
  })

  test('a failed upstream call is given back', async () => {
    const shop = await open(door, { calls: 2 })
    const { token } = await shop.buy()
    for (const fault of [faults.html, faults.reset]) {
      shop.upstream.handle = (_call, response) => fault({ response })
      expect(await outcome(fetch(shop.url, bearing(token)))).toMatch(/^502/)
    }
    shop.upstream.handle = () => ({ goods: true })

    expect((await fetch(shop.url, bearing(token))).headers.get('farebox-calls-remaining')).toBe('1')
    expect((await (await fetch(`${shop.base}/-/pass`, bearing(token))).json()).data).toMatchObject({
      callsRemaining: 1,
    })
  })

  test.each([
    ['requestsPerMinute', 'minute'],
    ['requestsPerDay', 'day'],
  ])('%s gives 429 on every replica, takes no call, and starts again', async (field, span) => {
    const shop = await open(door, { calls: 100, [field]: 2 })
    const { token, id } = await shop.buy()
    const lastUsed = (offset) =>
      gate.server.sql('UPDATE passes SET last_used_at = now() + $2::interval WHERE id = $1', [id, offset])
    // Set ahead, so that the span cannot turn in the middle of the test.
    await lastUsed('1 hour')
    for (const url of [shop.url, shop.elsewhere]) expect(await outcome(fetch(url, bearing(token)))).toBe('200')

    const limited = await fetch(shop.url, bearing(token))

    expect([limited.status, limited.headers.get('x-ratelimit-limit'), limited.headers.has('retry-after')]).toEqual([
      429,
      '2',
      true,
    ])
    await lastUsed(`-1 ${span}`)
    expect((await fetch(shop.url, bearing(token))).headers.get('farebox-calls-remaining')).toBe('97')
  })

  test('refreshing extends nothing, and an expired pass gets a fresh 402', async () => {
    const shop = await open(door, { durationSeconds: 3 })
    const { token, expiresAt } = await shop.buy()
    const refresh = () => fetch(`${shop.base}/-/pass/refresh`, { ...POST, ...bearing(token) })

    const { data } = await (await refresh()).json()

    expect([data.token === token, data.expiresAt, decodeJwt(data.token).exp]).toEqual([
      false,
      expiresAt,
      decodeJwt(token).exp,
    ])
    await expect.poll(() => outcome(fetch(shop.url, bearing(data.token))), { interval: 250 }).toBe('402 pass_expired')
    expect(await outcome(refresh())).toBe('401 UNAUTHORIZED')
  })

  test('revoking a pass holds on every replica, and deleting its plan takes nothing from it', async () => {
    const shop = await open(door, { durationSeconds: 3600 })
    const { token, id } = await shop.buy()
    await gate.seller.delete(`${shop.project.api}/plans/${shop.plan.id}`)
    for (const url of [shop.url, shop.elsewhere]) expect(await outcome(fetch(url, bearing(token)))).toBe('200')

    await gate.seller.delete(`${shop.project.api}/passes/${id}`)

    for (const url of [shop.url, shop.elsewhere])
      expect(await outcome(fetch(url, bearing(token)))).toBe('402 pass_revoked')
  })

  test('repeating the payment gives the same pass, but not to an onlooker who rebuilt it from the chain', async () => {
    const shop = await open(door, { calls: 5 })
    const payment = await shop.buyer.sign(shop.planUrl, {}, POST)
    gate.facilitator.settle = (step) => step.real().then(() => faults.reset(step))
    expect(await outcome(pay(shop.planUrl, payment, POST))).toBe('503 PAYMENT_PENDING')
    await shop.ledgerBecomes({ status: 'settled', refundOwed: true })
    const repeat = () => pay(shop.planUrl, payment, POST)

    const [first, second] = [await shop.buy(repeat), await shop.buy(repeat)]

    expect([second.id, await shop.passes(), await shop.ledger()]).toMatchObject([
      first.id,
      [{ id: first.id }],
      [{ refundOwed: false }],
    ])
    const onlooker = await rawRequest(shop.planUrl, {
      ...POST,
      localAddress: '127.0.0.2',
      headers: { 'payment-signature': encode(payment) },
    })
    expect(onlooker.status).toBe(403)
  })

  test('a wallet proves itself with the stock sign-in-with-x client, once for each proof', async () => {
    const shop = await open(door, { calls: 5 })
    const { id } = await shop.buy()
    const url = `${shop.base}/-/passes`
    let proof
    const recording = (request) => {
      proof = request.headers.get('sign-in-with-x')
      return fetch(request)
    }
    const passesOf = async ({ account }) => (await (await wrapFetchWithSIWx(recording, account)(url)).json()).data

    expect(await passesOf(await newBuyer(gate.server.url, { funded: false }))).toEqual([])
    const stolen = encode({ ...JSON.parse(atob(proof)), address: shop.buyer.address })
    const [pass] = await passesOf(shop.buyer)

    expect([pass.id, await outcome(fetch(shop.url, bearing(pass.token)))]).toEqual([id, '200'])
    for (const header of [proof, stolen, 'junk'])
      expect(await outcome(fetch(url, { headers: { 'sign-in-with-x': header } }))).toBe('401 UNAUTHORIZED')
  })

  test('a session covers its own endpoint, up to the price that was paid', async () => {
    const priceRules = [{ in: 'query', name: 'size', equals: 'large', priceUsd: 1 }]
    const shop = await gate.open(door, { path: '/*', sessionTtl: 60, priceRules })
    await shop.add({ path: '/dear', priceUsd: 1 })

    const token = (await shop.buyer.fetch(shop.url)).headers.get('farebox-pass')

    expect(await outcome(fetch(`${shop.base}/any`, bearing(token)))).toBe('200')
    for (const path of ['/item?size=large', '/dear'])
      expect(await outcome(fetch(shop.base + path, bearing(token)))).toBe('402 pass_not_for_route')
    expect(await shop.earned()).toBe(PRICE)
  })
})

test.each([
  [{ calls: null }, 'durationSeconds'],
  [{ calls: 0 }, 'calls'],
  [{ paths: [] }, 'paths'],
  [{ paths: ['item'] }, 'paths.0'],
  [{ claims: { exp: 1 } }, 'claims'],
])('a plan with %j is refused at its field, and stays as it was', async (fields, field) => {
  const shop = await open('listener', { calls: 5 })
  const api = `${shop.project.api}/plans/${shop.plan.id}`

  expect((await gate.seller.patch(api, fields)).error).toMatchObject({ status: 400, field })
  expect((await gate.seller.get(api)).data).toEqual(shop.plan)
})
