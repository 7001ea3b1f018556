import { Challenge, Credential } from 'mppx'
import { Mppx, tempo } from 'mppx/client'
import { createClient, erc20Abi, http, publicActions } from 'viem'
import { mnemonicToAccount } from 'viem/accounts'
import { tempo as tempoMainnet, tempoModerato } from 'viem/tempo/chains'
import { pathusd, usdce } from 'viem/tokens'
import { afterAll, beforeEach, expect, test, vi } from 'vitest'
import { TEMPO, TEMPO_TESTNET } from '@/lib/rails/tempo-networks'
import { startAnvil } from '@/lib/sandbox/anvil'
import { decode } from '../support/buyer'
import { DOORS, outcome, PRICE, useGate } from '../support/gate'
import { removeDir, tempDir } from '../support/launch'
import { startStandIn } from '../support/stand-in'

const home = tempDir()
let wallets = 0

/** One of anvil's ten funded accounts. */
function nextAccount() {
  const funded = mnemonicToAccount(`${'test '.repeat(11)}junk`, { addressIndex: wallets++ % 10 })
  // anvil mines an expiring transaction only with nonce 0, where viem picks a random one, and estimates too little gas.
  const signTransaction = (fields, options) => funded.signTransaction({ ...fields, nonce: 0, gas: 1_000_000n }, options)
  return { ...funded, signTransaction }
}

/** anvil's own `eth_sendRawTransactionSync` does not know the timeout argument. */
async function sendAndWait([raw]) {
  const hash = await anvil.rpc('eth_sendRawTransaction', [raw])
  return vi.waitUntil(() => anvil.rpc('eth_getTransactionReceipt', [hash]), 8000)
}

let anvil
let rpc
/** Whether the answer to this method is lost on its way back. */
let loses

const gate = useGate(async () => {
  anvil = await startAnvil(home, ['--network', 'tempo', '--chain-id', '42431'])
  rpc = await startStandIn(async ({ body }, response) => {
    const { id, method, params } = JSON.parse(body)
    const answer = await (method === 'eth_sendRawTransactionSync'
      ? sendAndWait(params)
      : anvil.rpc(method, params)
    ).then(
      (result) => ({ result }),
      ({ code, message, data }) => ({ error: { code, message, data } }),
    )
    return loses(method) ? response.writeHead(429).end() : { jsonrpc: '2.0', id, ...answer }
  })
  return { RPC_URL_42431: rpc.url }
})
beforeEach(() => {
  loses = () => false
})
afterAll(async () => {
  await Promise.all([rpc?.stop(), anvil?.child.stop()])
  removeDir(home)
})

const getClient = () => createClient({ chain: tempoModerato, transport: http(rpc.url) }).extend(publicActions)
const challengeAt = async (url) => Challenge.fromResponseList(await fetch(url)).find(({ method }) => method === 'tempo')
const send = (url, authorization) => outcome(fetch(url, { headers: { authorization } }))

async function open(door = 'listener', projectFields = {}) {
  const shop = await gate.open(door, {}, { acceptTempo: true, ...projectFields })
  const balance = { abi: erc20Abi, address: TEMPO_TESTNET.asset, functionName: 'balanceOf' }
  const account = nextAccount()
  return {
    ...shop,
    account,
    earned: () => getClient().readContract({ ...balance, args: [shop.project.walletAddress] }),
    async credential(mode) {
      const challenge = await challengeAt(shop.url)
      return tempo.charge({ account, getClient, mode }).createCredential({ challenge, context: {} })
    },
  }
}

test.each(DOORS.flatMap((door) => ['pull', 'push'].map((mode) => [door, mode])))(
  'the stock client pays through the %s in %s mode',
  async (door, mode) => {
    const shop = await open(door)
    const { account } = shop
    const client = Mppx.create({ methods: [tempo.charge({ account, getClient, mode })], polyfill: false })

    const response = await client.fetch(shop.url)

    expect(await response.json()).toEqual({ goods: true })
    const { method, reference } = decode(response.headers.get('payment-receipt'))
    expect(method).toBe('tempo')
    expect(await shop.earned()).toBe(PRICE)
    const explorerUrl = `${TEMPO_TESTNET.explorerUrl}/tx/${reference}`
    const row = { status: 'settled', network: 'eip155:42431', payerWallet: account.address, explorerUrl }
    expect(await shop.ledger()).toMatchObject([row])
    expect(await gate.server.sql('SELECT FROM tempo_replays WHERE key LIKE $1', [`%${reference}`])).toHaveLength(1)
  },
)

test('copies buy one delivery, and the transfer fits no other challenge', async () => {
  const shop = await open()
  const credential = await shop.credential('pull')

  const outcomes = await Promise.all(Array.from({ length: 6 }, () => send(shop.url, credential)))

  expect(outcomes.filter((one) => one === '200')).toHaveLength(1)
  await shop.atRest()
  expect(await send(shop.url, credential)).toBe('402 payment_already_used')
  const [{ txHash: hash }] = await shop.ledger()
  const stolen = Credential.serialize({ challenge: await challengeAt(shop.url), payload: { type: 'hash', hash } })
  expect(await send(shop.url, stolen)).toBe('402 invalid_challenge')
  expect([shop.upstream.calls.length, await shop.earned()]).toEqual([1, PRICE])
})

test('a transaction for too little, and one that cannot be read, are refused unsent', async () => {
  const shop = await open()
  const challenge = await challengeAt(shop.url)
  const short = { ...challenge, request: { ...challenge.request, amount: '999' } }
  const made = await tempo
    .charge({ account: shop.account, getClient })
    .createCredential({ challenge: short, context: {} })
  const sendAs = (payload) => send(shop.url, Credential.serialize({ challenge, payload }))

  expect(await sendAs(Credential.deserialize(made).payload)).toBe('402 transfer_mismatch')
  expect(await sendAs({ type: 'transaction', signature: '0x76' })).toBe('400 PAYMENT_UNREADABLE')
  expect(await sendAs({ type: 'proof', signature: '0x00' })).toBe('400 PAYMENT_UNREADABLE')
  expect([await shop.ledger(), await shop.earned()]).toEqual([[], 0n])
})

test('when the RPC server fails after the send, the buyer waits and is served once', async () => {
  const shop = await open()
  const credential = await shop.credential('pull')
  let sent = false
  loses = (method) => {
    sent ||= method === 'eth_sendRawTransactionSync'
    return sent
  }

  expect(await send(shop.url, credential)).toBe('503 PAYMENT_PENDING')
  loses = () => false

  await shop.ledgerBecomes({ status: 'settled', refundOwed: true })
  expect([await send(shop.url, credential), await send(shop.url, credential)]).toEqual([
    '200',
    '402 payment_already_used',
  ])
  expect(await shop.earned()).toBe(PRICE)
})

test('a buyer who has pushed is told to wait while the RPC server is down', async () => {
  const shop = await open()
  const credential = await shop.credential('push')
  loses = () => true
  expect(await send(shop.url, credential)).toBe('503 PAYMENT_PENDING')
  loses = () => false
  expect(await send(shop.url, credential)).toBe('200')
})

test('it is off by default, never in the sandbox, and on the main network beside any real money', async () => {
  expect(await challengeAt((await open('listener', { acceptTempo: undefined })).url)).toBeUndefined()
  await expect(open('listener', { sandbox: true })).rejects.toThrow('The sandbox has no Tempo chain')

  const mixed = await open('listener', { accepts: [{ network: 'eip155:8453' }] })
  expect((await challengeAt(mixed.url)).request).toMatchObject({
    currency: TEMPO.asset,
    methodDetails: { chainId: 4217 },
  })
})

test("the networks are viem's", () => {
  for (const [ours, chain, token] of [
    [TEMPO, tempoMainnet, usdce],
    [TEMPO_TESTNET, tempoModerato, pathusd],
  ]) {
    expect(ours.asset.toLowerCase()).toBe(token(chain.id).address.toLowerCase())
    expect([ours.rpcUrl, ours.explorerUrl]).toEqual([chain.rpcUrls.default.http[0], chain.blockExplorers.default.url])
  }
})
