import { Challenge, Credential } from 'mppx'
import { Mppx } from 'mppx/client'
import { encodeFunctionData, erc20Abi, stringToHex, toHex } from 'viem'
import { afterAll, beforeEach, describe, expect, inject, test } from 'vitest'
import { decode, fund, NETWORK, newBuyer, pay, USDC } from '../support/buyer'
import { walletAt } from '../support/chain'
import { DOORS, outcome, PRICE, rawRequest, useGate } from '../support/gate'
import Batcher from '../support/generated/Batcher.json'
import SmartWallet from '../support/generated/SmartWallet.json'
import { mppMethod } from '../support/mpp'
import { newAddress } from '../support/seller'
import { latch, startStandIn } from '../support/stand-in'

const POST = { method: 'POST' }
const ON = { acceptTransfers: true, transferConfirmations: 1 }
let rpc
/** Sees each RPC answer on its way to the gate, and may change it or throw. */
let meddle

const gate = useGate(async () => {
  rpc = await startStandIn(async ({ body }, response) => {
    const answer = await (await fetch(`${inject('sandboxUrl')}/rpc`, { ...POST, body })).json()
    try {
      await meddle(JSON.parse(body), answer)
      return answer
    } catch {
      return response.writeHead(502).end()
    }
  })
  return { RPC_URL_84532: rpc.url }
})
beforeEach(() => {
  meddle = () => {}
})
afterAll(() => rpc?.stop())

const transferCall = (to, units) => encodeFunctionData({ abi: erc20Abi, functionName: 'transfer', args: [to, units] })
const asksForHead = ({ method, params }) => method === 'eth_getBlockByNumber' && params[0] === 'latest'
const challengesAt = async (url, init) => Challenge.fromResponseList(await fetch(url, init))
const hashChallenge = async (url, init) =>
  (await challengesAt(url, init)).find(({ request }) => request.methodDetails.credentialTypes?.includes('hash'))
const sign = (account, { id }, hash) =>
  account.signMessage({ message: `Farebox transfer\nChallenge: ${id}\nTransaction: ${hash}` })

function show(url, challenge, payload, init = {}) {
  const authorization = Credential.serialize({ challenge, payload: { type: 'hash', ...payload } })
  return fetch(url, { ...init, headers: { ...init.headers, authorization } })
}

async function open(door = 'listener', projectFields = {}, endpointFields = {}) {
  const shop = await gate.open(door, endpointFields, { ...ON, ...projectFields })
  const wallet = walletAt(gate.server.url, shop.buyer.account)
  const payTo = shop.project.walletAddress
  /** Sends the money with the challenge id in the data. `present` shows its hash. */
  async function prepay({ url = shop.url, units, to = payTo, init } = {}) {
    const challenge = await hashChallenge(url, init)
    const data = transferCall(to, units ?? BigInt(challenge.request.amount)) + stringToHex(challenge.id).slice(2)
    const hash = await wallet.client.sendTransaction({ to: USDC, data })
    return { challenge, hash, present: (more) => show(url, challenge, { hash }, { ...init, ...more }) }
  }
  const signed = async (challenge, hash, account = shop.buyer.account) =>
    outcome(show(shop.url, challenge, { hash, signature: await sign(account, challenge, hash) }))
  return { ...shop, wallet, payTo, prepay, signed }
}

describe.each(DOORS)('through the %s', (door) => {
  test('a transfer with the challenge id buys one delivery, however many copies come at once', async () => {
    const shop = await open(door)
    const { present, hash } = await shop.prepay()

    const replies = await Promise.all(Array.from({ length: 12 }, () => present()))

    const [served, ...more] = replies.filter(({ status }) => status === 200)
    expect(more).toEqual([])
    expect(replies.filter(({ status }) => ![200, 402, 409].includes(status))).toEqual([])
    expect(decode(served.headers.get('payment-receipt'))).toMatchObject({ method: 'evm', reference: hash })
    await shop.atRest()
    expect(await outcome(present())).toBe('402 payment_already_used')
    expect(shop.upstream.calls).toMatchObject([{ headers: { 'farebox-payer': shop.buyer.address } }])
    expect(await shop.ledger()).toMatchObject([{ status: 'settled', txHash: hash, amountUsd: '0.00100000' }])
    expect(await shop.events()).toEqual(['payment.verified', 'payment.settled'])
  })

  test('with six tokens and every rail the headers stay under 8 KB', async () => {
    const token = () => ({
      network: NETWORK,
      asset: newAddress(),
      name: '€'.repeat(32),
      version: '12345678',
      decimals: 18,
    })
    const project = { accepts: Array.from({ length: 5 }, token), acceptTempo: true, transferConfirmations: 200 }
    const shop = await open(door, project, { description: '🌦'.repeat(500), priceUsd: 1_000_000 })

    const reply = await rawRequest(`${shop.url}?${'q'.repeat(400)}`, { ...POST, body: '{}' })

    expect(reply.raw.join(': ').length).toBeLessThan(8000)
    expect(decode(reply.headers['payment-required']).accepts).toHaveLength(6)
    expect(reply.headers['www-authenticate'].match(/Payment id=/g)).toHaveLength(6)
    expect(await hashChallenge(shop.url)).toMatchObject({ request: { methodDetails: { confirmations: 200 } } })
  })
})

test('the stock mppx client still pays with an authorization', async () => {
  const shop = await open('listener', { acceptTempo: true })
  const client = Mppx.create({ methods: [mppMethod(shop.buyer.account)], polyfill: false })

  expect(await outcome(client.fetch(shop.url))).toBe('200')
  expect(await shop.earned()).toBe(PRICE)
})

test('it is off by default, and the challenge for an authorization takes no hash', async () => {
  const shop = await open('listener', { acceptTransfers: undefined })
  const [challenge, ...others] = await challengesAt(shop.url)

  expect(others).toEqual([])
  expect(await shop.signed(challenge, await shop.wallet.transfer(shop.payTo, PRICE))).toBe('402 terms_mismatch')
})

test("an onlooker cannot spend a transfer, and its sender's signature can", async () => {
  const shop = await open('listener', { sandbox: true })
  const [challenge, theirs] = [await hashChallenge(shop.url), await hashChallenge(shop.url)]
  const hash = await shop.wallet.transfer(shop.payTo, PRICE)
  const onlooker = await newBuyer(gate.server.url, { funded: false })
  const signature = await sign(shop.buyer.account, challenge, hash)

  expect(await outcome(show(shop.url, theirs, { hash }))).toBe('402 transfer_unproven')
  expect(await outcome(show(shop.url, theirs, { hash, signature }))).toBe('402 transfer_unproven')
  expect(await shop.signed(theirs, hash, onlooker.account)).toBe('402 transfer_unproven')
  expect(await shop.signed(challenge, hash)).toBe('200')
})

test('a transfer counts once across challenges, projects and spellings', async () => {
  const shop = await open()
  const twin = await open('listener', { walletAddress: shop.payTo })
  const [first, second, third] = await Promise.all([shop.url, shop.url, twin.url].map((url) => hashChallenge(url)))
  const hash = await shop.wallet.transfer(shop.payTo, PRICE)
  expect(await shop.signed(first, hash)).toBe('200')
  await shop.atRest()

  const respelled = {
    hash: `0x${hash.slice(2).toUpperCase()}`,
    signature: await sign(shop.buyer.account, second, hash),
  }
  expect(await outcome(show(shop.url, second, respelled))).toBe('402 payment_already_used')
  expect(await twin.signed(third, hash, shop.buyer.account)).toBe('402 payment_already_used')
})

test('a contract wallet signs for each transfer of one transaction, and a relayer cannot take them', async () => {
  const shop = await open()
  const challenges = await Promise.all([1, 2, 3].map(() => hashChallenge(shop.url)))
  const address = await shop.wallet.deploy(SmartWallet, [shop.buyer.address])
  await fund(gate.server.url, address)
  const relayer = await newBuyer(gate.server.url)
  const call = transferCall(shop.payTo, PRICE)
  const hash = await walletAt(gate.server.url, relayer.account).client.writeContract({
    ...{ address, abi: Batcher.abi, functionName: 'run', args: [USDC, [call, call]] },
    dataSuffix: stringToHex(challenges[2].id),
  })

  expect(await outcome(show(shop.url, challenges[2], { hash }))).toBe('402 transfer_unproven')
  expect(await shop.signed(challenges[2], hash, relayer.account)).toBe('402 transfer_unproven')
  expect([await shop.signed(challenges[0], hash), await shop.signed(challenges[1], hash)]).toEqual(['200', '200'])
  await shop.atRest()
  expect(await shop.signed(challenges[2], hash)).toBe('402 payment_already_used')
})

test('a transfer that settled an authorization never counts', async () => {
  const shop = await open()
  const challenge = await hashChallenge(shop.url)
  const paid = await pay(shop.url, await shop.buyer.sign(shop.url))

  const { transaction } = decode(paid.headers.get('payment-response'))
  expect(await shop.signed(challenge, transaction)).toBe('402 transfer_was_authorization')
})

test('a transfer from before the challenge does not count', async () => {
  const shop = await open()
  const hash = await shop.wallet.transfer(shop.payTo, PRICE)
  meddle = ({ method }, { result }) => {
    if (method === 'eth_getBlockByNumber') result.timestamp = toHex(Number(result.timestamp) - 10)
  }

  expect(await shop.signed(await hashChallenge(shop.url), hash)).toBe('402 transfer_too_early')
})

test('too little, another recipient or token, and bad input are refused; too much is recorded as sent', async () => {
  const shop = await open()
  for (const wrong of [{ units: PRICE - 1n }, { to: newAddress() }]) {
    expect(await outcome((await shop.prepay(wrong)).present())).toBe('402 transfer_mismatch')
  }
  const { challenge, hash, present } = await shop.prepay({ units: 2500n })
  meddle = (_, { result }) => Object.assign(result.logs[0], { address: newAddress() })
  expect(await outcome(present())).toBe('402 transfer_mismatch')
  meddle = () => {}
  for (const payload of [{ hash: '0x12' }, { hash, signature: 7 }]) {
    expect(await outcome(show(shop.url, challenge, payload))).toBe('400 PAYMENT_UNREADABLE')
  }
  expect(await outcome(show(`${shop.url}?other`, challenge, { hash }))).toBe('402 invalid_challenge')

  expect(await outcome(present())).toBe('200')
  expect(await shop.ledger()).toMatchObject([{ amountUsd: '0.00250000' }])
})

test('a buyer waits while the transfer is unmined, the RPC is down or confirmations are short', async () => {
  const shop = await open('listener', { transferConfirmations: 2 })
  const { present, hash } = await shop.prepay()
  const { blockNumber } = await shop.wallet.client.getTransactionReceipt({ hash })
  const unmined = (_, answer) => Object.assign(answer, { result: null })
  const down = () => Promise.reject(new Error('down'))
  const short = (call, { result }) => asksForHead(call) && Object.assign(result, { number: toHex(blockNumber) })

  for (meddle of [unmined, down, short, down]) expect(await outcome(present())).toBe('503 PAYMENT_PENDING')
  expect(await shop.ledger()).toMatchObject([{ status: 'pending', txHash: hash }])
  expect(shop.upstream.calls).toEqual([])
  await shop.wallet.transfer(newAddress(), 1n)
  meddle = () => {}

  await shop.ledgerBecomes({ status: 'settled', refundOwed: true })
  expect([await outcome(present()), await outcome(present())]).toEqual(['200', '402 payment_already_used'])
  expect(shop.upstream.calls).toHaveLength(1)
})

test('a failed upstream call stays owed, and a header cannot make the payment buy something dearer', async () => {
  const priceRules = [{ in: 'header', name: 'X-Tier', equals: 'pro', priceUsd: '1' }]
  const shop = await open('listener', {}, { priceRules })
  const { present } = await shop.prepay()
  const pro = { headers: { 'x-tier': 'pro' } }
  expect(await outcome(present(pro))).toBe('409 CONFLICT')
  shop.upstream.handle = (_, response) => response.writeHead(500).end()

  expect(await outcome(present())).toBe('500')
  await shop.ledgerBecomes({ status: 'settled', refundOwed: true })
  shop.upstream.handle = () => ({ goods: true })
  expect(await outcome(present(pro))).toBe('409 CONFLICT')
  expect(await outcome(present())).toBe('200')
  await shop.ledgerBecomes({ status: 'settled', refundOwed: false })
})

test('old terms hold for a transfer that was mined before the challenge expired', async () => {
  const shop = await open()
  const { present } = await shop.prepay()
  await gate.server.sql('UPDATE endpoints SET price_micros = 5000 WHERE id = $1', [shop.endpoint.id])
  await shop.add({ path: '/other' })
  await expect.poll(async () => (await hashChallenge(shop.url)).request.amount).toBe('5000')

  meddle = ({ method }, { result }) => {
    if (method === 'eth_getBlockByNumber') result.timestamp = toHex(Number(result.timestamp) + 400)
  }
  expect(await outcome(present())).toBe('402 terms_mismatch')
  meddle = () => {}
  expect(await outcome(present())).toBe('200')
  expect(await shop.ledger()).toMatchObject([{ amountUsd: '0.00100000' }])
})

test('a blocked wallet that sends money is not served, and is owed a refund', async () => {
  const shop = await open()
  const blocking = 'INSERT INTO customers (project_id, wallet, blocked_at) VALUES ($1, $2, now())'
  await gate.server.sql(blocking, [shop.project.id, shop.buyer.address])
  await shop.add({ path: '/other' })
  const { present } = await shop.prepay({ url: `${shop.base}/other` })

  expect((await present()).status).toBe(403)
  await shop.ledgerBecomes({ status: 'settled', refundOwed: true })
  expect((await present()).status).toBe(403)
  expect(shop.upstream.calls).toEqual([])
})

test('a transfer buys a plan, and showing it again gives the same pass', async () => {
  const shop = await open()
  const plan = { slug: 'pack', name: 'Pack', priceUsd: '0.01', paths: ['/item'], calls: 5 }
  await gate.seller.create(`${shop.project.api}/plans`, plan)
  const { present } = await shop.prepay({ url: `${shop.base}/-/plans/pack`, init: POST })

  const { token } = (await (await present()).json()).data

  expect(await outcome(fetch(shop.url, { headers: { authorization: `Bearer ${token}` } }))).toBe('200')
  expect((await (await present()).json()).data).toMatchObject({ callsRemaining: 4 })
  expect(await shop.ledger()).toMatchObject([{ status: 'settled', amountUsd: '0.01000000' }])
})

test('after a crash in mid-confirmation the buyer is served once', async () => {
  const shop = await open()
  const { present } = await shop.prepay()
  const [asked, killed] = [latch(), latch()]
  meddle = (call) => asksForHead(call) && (asked.open() ?? killed.opened)
  const lost = present().catch(() => 'lost')
  await asked.opened
  await gate.server.kill()
  killed.open()
  // Spares the wait for the dead process's lease.
  await gate.server.sql('UPDATE payment_holds SET due_at = now() WHERE holder IS NOT NULL')
  await gate.server.start()

  expect(await lost).toBe('lost')
  await shop.ledgerBecomes({ status: 'settled', refundOwed: true })
  expect([await outcome(present()), await outcome(present())]).toEqual(['200', '402 payment_already_used'])
  expect(shop.upstream.calls).toHaveLength(1)
})
