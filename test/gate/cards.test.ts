import { randomUUID } from 'node:crypto'
import { Challenge, Receipt } from 'mppx'
import { Mppx, stripe as stripeMethods } from 'mppx/client'
import { afterAll, afterEach, describe, expect, test } from 'vitest'
import { DOORS, outcome, useGate } from '../support/gate'
import { keyClient } from '../support/seller'
import { sendEvent, startStripe } from '../support/stripe'

let stripe
const gate = useGate(async () => {
  stripe = await startStripe()
  return { STRIPE_API_URL: stripe.url }
})
afterEach(() => Object.assign(stripe.state, { loseReplies: false }))
afterAll(() => stripe.stop())

const POST = { method: 'POST' }
const COMPLETED = 'checkout.session.completed'
const SLOWLY = { timeout: 20_000 }
const bearing = (token) => ({ headers: { authorization: `Bearer ${token}` } })
const refundOf = (payment_intent, refunded = true) => ['charge.refunded', { id: 'ch_1', payment_intent, refunded }]
const disputeOf = (payment_intent) => ['charge.dispute.created', { id: 'dp_1', payment_intent }]

/** A shop that takes cards, with `/item` at $0.75 and a plan at $5. */
async function open(door = 'listener', projectFields = {}) {
  const shop = await gate.open(door, { priceUsd: '0.75' }, projectFields)
  const { api } = shop.project
  const account = stripe.newAccount()
  const { webhookUrl } = (await gate.seller.patch(`${api}/cards`, account)).data
  const addPlan = (fields) =>
    gate.seller.create(`${api}/plans`, {
      slug: 'pack',
      name: 'Pack',
      priceUsd: '5',
      paths: ['/item'],
      calls: 10,
      ...fields,
    })
  const read = async (path) => (await gate.seller.get(api + path)).data
  const start = (slug = 'pack') => fetch(`${shop.base}/-/plans/${slug}/card`, POST)
  return {
    ...{ ...shop, account, webhookUrl, addPlan, read, start },
    plan: await addPlan(),
    tell: (type, object) => sendEvent(webhookUrl, account.webhookSecret, type, object),
    async checkout(slug) {
      const response = await start(slug)
      expect(response.status).toBe(201)
      return stripe.sessionAt((await response.json()).data.url)
    },
  }
}

const passAt = async (session) => (await (await fetch(session.success_url)).json()).data

describe('the settings', () => {
  test('are stored encrypted, audited, never shown, and closed to API keys', async () => {
    const { project, account, read, start } = await open()
    const { secret } = await gate.seller.create(`${project.api}/keys`, { name: 'All', scopes: ['read', 'write'] })
    const stored = await gate.server.sql('SELECT * FROM projects WHERE id = $1', [project.id])
    const seen = [await read('/cards'), await read('/audit'), await read(''), stored]

    expect(seen[0]).toMatchObject({ mode: 'test', networkId: 'profile_test' })
    expect(seen[1].map(({ action }) => action)).toContain('stripe.connected')
    expect(JSON.stringify(seen)).not.toMatch(/sk_test|whsec_/)
    expect((await keyClient(gate.server.url, secret).patch(`${project.api}/cards`, account)).status).toBe(401)
    await gate.seller.delete(`${project.api}/cards`)
    expect([(await read('/cards')).mode, await outcome(start())]).toEqual([null, '409 CONFLICT'])
  })

  test('never mix test money with real money', async () => {
    const [sandbox, real] = [await gate.seller.newProject(), await gate.seller.newProject({ sandbox: false })]
    const fault = async ({ api }, body) => (await gate.seller.patch(`${api}/cards`, body)).error?.field
    expect(await fault(sandbox, stripe.newAccount('live'))).toBe('secretKey')
    expect(await fault(real, stripe.newAccount())).toBe('secretKey')
    expect(await fault(real, { secretKey: 'pk_live_1' })).toBe('secretKey')
    expect(await fault(real, { secretKey: 'sk_live_1' })).toBe('webhookSecret')
    expect(await fault(real, stripe.newAccount('live'))).toBeUndefined()

    const shop = await open()
    const session = stripe.pay(await shop.checkout())
    await gate.seller.patch(shop.project.api, { network: 'eip155:8453' })
    await shop.tell(COMPLETED, session)
    expect([await outcome(shop.start()), await shop.ledger()]).toEqual(['409 CONFLICT', []])
  })
})

describe('Stripe Checkout', () => {
  test.each(DOORS)('through the %s gives one pass, on the terms offered, however many events come', async (door) => {
    const shop = await open(door)
    const session = await shop.checkout()
    await gate.seller.patch(`${shop.project.api}/plans/${shop.plan.id}`, { priceUsd: '9', calls: 1 })
    await shop.tell(COMPLETED, session)
    expect([await outcome(fetch(session.success_url)), await shop.ledger()]).toEqual(['409 CONFLICT', []])

    stripe.pay(session)
    const types = [COMPLETED, COMPLETED, 'checkout.session.async_payment_succeeded']
    const [pass, again, ...statuses] = await Promise.all([
      ...[passAt(session), passAt(session)],
      ...types.map((type) => shop.tell(type, session)),
    ])

    expect([statuses, again.id, pass.callsRemaining]).toEqual([[200, 200, 200], pass.id, 10])
    expect(await outcome(fetch(shop.url, bearing(pass.token)))).toBe('200')
    expect(await shop.ledger()).toMatchObject([
      { status: 'settled', amountUsd: '5.00000000', amount: '500', txHash: session.payment_intent, explorerUrl: null },
    ])
    expect(await shop.events()).toEqual(['payment.settled'])
    expect(await shop.read('/events?type=pass.issued')).toHaveLength(1)
  })

  test('issues nothing for a bad signature, another amount, currency or project, or an unknown session', async () => {
    const [shop, other] = [await open(), await open()]
    const session = stripe.pay(await shop.checkout())
    expect(await sendEvent(shop.webhookUrl, other.account.webhookSecret, COMPLETED, session)).toBe(400)
    expect(await sendEvent(shop.webhookUrl, shop.account.webhookSecret, COMPLETED, session, 1000)).toBe(400)
    expect(await outcome(fetch(shop.webhookUrl, { ...POST, body: '{}' }))).toBe('400 BAD_REQUEST')
    const changes = [
      { amount_total: 50 },
      { currency: 'jpy' },
      { metadata: {} },
      { id: 'cs_1' },
      { payment_status: 'unpaid' },
    ]
    for (const change of changes) expect(await shop.tell(COMPLETED, { ...session, ...change })).toBe(200)
    await other.tell(COMPLETED, session)
    expect(await outcome(fetch(session.success_url.replace(shop.base, other.base)))).toBe('404 NOT_FOUND')
    expect([await shop.ledger(), await other.ledger()]).toEqual([[], []])

    await shop.tell(COMPLETED, session)
    expect(await shop.read('/passes')).toHaveLength(1)
  })

  test.each([
    ['refund', refundOf],
    ['dispute', disputeOf],
  ])('a %s ends the pass and leaves the revenue, also when it comes first', async (_, reversalOf) => {
    const shop = await open()
    const [first, second] = [stripe.pay(await shop.checkout()), stripe.pay(await shop.checkout())]
    const { token } = await passAt(first)
    await shop.tell(...refundOf(first.payment_intent, false))
    expect(await outcome(fetch(shop.url, bearing(token)))).toBe('200')

    for (const { payment_intent } of [first, first, second]) await shop.tell(...reversalOf(payment_intent))
    for (const session of [first, second]) await shop.tell(COMPLETED, session)

    expect(await outcome(fetch(shop.url, bearing(token)))).toBe('402 pass_revoked')
    for (const { success_url } of [first, second]) expect(await outcome(fetch(success_url))).toBe('403 FORBIDDEN')
    expect(await shop.read('/passes?status=active')).toEqual([])
    expect(await shop.ledger()).toMatchObject(Array(2).fill({ refundedAt: expect.any(String) }))
    expect((await shop.read('/analytics/revenue')).overview).toMatchObject({
      refunded: '10.00000000',
      netRevenue: '0.00000000',
    })
  })

  test("shows a browser the token for an hour, with the seller's text escaped", async () => {
    const shop = await open('middleware', { name: '<script>1</script>' })
    const session = stripe.pay(await shop.checkout())
    const html = await (await fetch(session.success_url, { headers: { accept: 'text/html' } })).text()
    expect(html).not.toContain('<script')
    expect(await outcome(fetch(shop.url, bearing(/<pre>(.*)<\/pre>/.exec(html)[1])))).toBe('200')

    await gate.server.sql(
      "UPDATE card_checkouts SET shown_at = shown_at - interval '61 minutes' WHERE session_id = $1",
      [session.id],
    )
    expect(await outcome(fetch(session.success_url))).toBe('403 FORBIDDEN')
  })

  test('makes one customer of an email address, who can be found and blocked', async () => {
    const shop = await open()
    const session = stripe.pay(await shop.checkout(), 'Ann@example.com')
    const { token } = await passAt(session)
    await passAt(stripe.pay(await shop.checkout(), 'ann@example.com'))
    const [{ payerWallet: payer }] = await shop.ledger()

    expect(await shop.read(`/customers/${payer}`)).toMatchObject({ paymentCount: 2, totalSpend: '10.00000000' })
    expect(await shop.read(`/transactions?search=${payer}`)).toHaveLength(2)
    expect(await shop.read(`/transactions?search=${session.payment_intent}`)).toHaveLength(1)
    await gate.seller.patch(`${shop.project.api}/customers/${payer}`, { isBlocked: true })
    await expect.poll(() => outcome(fetch(shop.url, bearing(token)))).toBe('403 PAYER_BLOCKED')
  })

  test('refuses prices that no card pays, hides a refused key, and limits new sessions', async () => {
    const shop = await open()
    await shop.addPlan({ slug: 'card', priceUsd: '0.49' })
    await shop.addPlan({ slug: 'odd', priceUsd: '0.505' })
    const refused = await Promise.all(['card', 'odd', 'none'].map((slug) => outcome(shop.start(slug))))
    expect(refused).toEqual(['409 CONFLICT', '409 CONFLICT', '404 NOT_FOUND'])
    expect((await fetch(`${shop.base}/-/plans/card`, POST)).status).toBe(402)

    stripe.state.keys.delete(shop.account.secretKey)
    const { error } = await (await shop.start()).json()
    expect(error.message).toBe('Stripe could not be asked (StripeAuthenticationError 401).')
    stripe.state.keys.add(shop.account.secretKey)
    const outcomes = await Promise.all(Array.from({ length: 11 }, () => outcome(shop.start())))
    expect(outcomes.sort()).toEqual([...Array(9).fill('201'), ...Array(2).fill('429 RATE_LIMITED')])
  })
})

describe('an agent with a card', () => {
  const methodFor = (card = 'good') =>
    stripeMethods.charge({
      paymentMethod: 'pm_card_visa',
      createToken: async () => `spt_${card}_${randomUUID().slice(-12)}`,
    })
  const cardChallenge = async (url, init) =>
    Challenge.fromResponseList(await fetch(url, init)).find(({ method }) => method === 'stripe')
  const intentsOf = ({ project }) =>
    [...stripe.state.intents.values()].filter(({ metadata }) => metadata.farebox_project === project.id)

  /** A paid request that can be sent again. */
  async function paying(url, card, init) {
    const authorization = await methodFor(card).createCredential({
      challenge: await cardChallenge(url, init),
      context: {},
    })
    return () => fetch(url, { ...init, headers: { authorization } })
  }

  test.each(DOORS)('pays through the %s with the stock client, and a refund shows', async (door) => {
    const shop = await open(door)
    const client = Mppx.create({ methods: [methodFor()], polyfill: false })
    const response = await client.fetch(shop.url)
    const { token } = (await (await client.fetch(`${shop.base}/-/plans/pack`, POST)).json()).data

    const [call, plan] = intentsOf(shop)
    expect([await response.json(), call.amount, plan.amount]).toEqual([{ goods: true }, 75, 500])
    expect(Receipt.fromResponse(response)).toMatchObject({ method: 'stripe', reference: call.id })
    await shop.tell(...refundOf(plan.id))
    expect(await outcome(fetch(shop.url, bearing(token)))).toBe('402 pass_revoked')
    expect(await shop.ledger()).toMatchObject([
      { status: 'settled', protocol: 'mpp', network: 'stripe', amountUsd: '0.75000000', refundedAt: null },
      { refundedAt: expect.any(String) },
    ])
  })

  test('is offered nothing below $0.50, or without a network id', async () => {
    const shop = await open()
    await shop.add({ path: '/cheap', priceUsd: '0.49' })
    expect(await cardChallenge(`${shop.base}/cheap`)).toBeUndefined()
    await gate.seller.patch(`${shop.project.api}/cards`, { networkId: null })
    await expect.poll(() => cardChallenge(shop.url)).toBeUndefined()
  })

  test('is charged and served once for many copies', async () => {
    const shop = await open()
    const send = await paying(shop.url)
    const outcomes = await Promise.all(Array.from({ length: 10 }, () => outcome(send())))
    expect(
      [outcomes.filter((one) => one === '200'), intentsOf(shop), shop.upstream.calls].map((all) => all.length),
    ).toEqual([1, 1, 1])
  })

  test('gets a 402 for a decline, and a 429 before Stripe is asked once there have been 60', async () => {
    const shop = await open()
    const attempt = async (card) => outcome((await paying(shop.url, card))())
    expect([await attempt('declined'), await attempt('action')]).toEqual(['402 card_declined', '402 card_needs_action'])
    await shop.ledgerBecomes({ status: 'failed', failureCode: 'card_declined' }, { status: 'failed' })

    await Promise.all(Array.from({ length: 58 }, () => attempt('declined')))
    const asked = stripe.calls.length
    expect([await attempt('declined'), stripe.calls.length, shop.upstream.calls]).toEqual([
      '429 RATE_LIMITED',
      asked,
      [],
    ])
  })

  test.each([
    ['at once', 0],
    ['after Stripe has forgotten the key', 25],
  ])('whose reply was lost is pending, found %s, and served with one charge', async (_, hours) => {
    const shop = await open()
    const send = await paying(shop.url)
    stripe.state.loseReplies = true
    expect(await outcome(send())).toBe('503 PAYMENT_PENDING')
    const [{ id, status }] = await shop.ledger()
    await gate.server.sql(
      "UPDATE payment_holds SET settlement = jsonb_set(settlement::jsonb, '{at}', $2::jsonb)::text WHERE payment_id = $1",
      [id, Date.now() - hours * 3_600_000],
    )
    const asked = stripe.calls.length
    const next = hours ? 'GET /v1/payment_intents/search' : 'POST /v1/payment_intents'
    const calls = () => stripe.calls.slice(asked).map(({ method, url }) => `${method} ${url.split('?')[0]}`)
    await expect.poll(calls, SLOWLY).toContain(next)
    stripe.state.loseReplies = false

    await shop.ledgerBecomes({ status: 'settled', refundOwed: true })
    expect([status, await outcome(send()), intentsOf(shop).length]).toEqual(['pending', '200', 1])
  })

  test('whose payment is refunded while it is pending is owed nothing', async () => {
    const shop = await open()
    const send = await paying(shop.url, 'slow')
    expect(await outcome(send())).toBe('503 PAYMENT_PENDING')
    const [intent] = intentsOf(shop)
    await shop.tell(...refundOf(intent.id))
    intent.status = 'succeeded'

    await expect
      .poll(shop.ledger, SLOWLY)
      .toMatchObject([{ status: 'settled', refundOwed: false, refundedAt: expect.any(String) }])
    expect(await outcome(send())).toBe('402 payment_already_used')
  })
})
