import { expect, test } from 'vitest'
import { balanceOf, decode, newBuyer } from './support/buyer'
import { useFarebox } from './support/farebox'
import { newSeller } from './support/seller'

const server = useFarebox()

async function shop(fields = {}) {
  const seller = await newSeller(server.url)
  const project = await seller.newProject()
  const defaults = { path: '/weather', upstreamUrl: 'sample://api/weather', priceUsd: '0.001' }
  const endpoint = await seller.create(`${project.api}/endpoints`, { ...defaults, ...fields })
  return {
    seller,
    project,
    endpoint,
    testPayment: (body) => seller.post(`${project.api}/endpoints/${endpoint.id}/test-payment`, body),
  }
}

test('a stock client pays, the seller gets exactly the price, and the ledger shows it', async () => {
  const { seller, project, endpoint } = await shop()
  const buyer = await newBuyer(server.url)

  const response = await buyer.fetch(`${endpoint.url}?city=Oslo`)

  expect(await response.json()).toMatchObject({ city: 'Oslo', paidBy: buyer.address })
  expect(await balanceOf(server.url, project.walletAddress)).toBe(1000n)
  const { data, pagination } = await seller.get(`${project.api}/transactions`)
  expect(pagination).toEqual({ total: 1, page: 1, pageSize: 50, hasMore: false })
  expect(data[0]).toMatchObject({
    id: response.headers.get('farebox-payment-id'),
    endpointId: endpoint.id,
    payerWallet: buyer.address,
    amountUsd: '0.00100000',
    status: 'settled',
    protocol: 'x402-v2',
    txHash: decode(response.headers.get('payment-response')).transaction,
    failureCode: null,
  })
})

test('a test payment reports each step of a real transfer', async () => {
  const { project, testPayment } = await shop({ priceUsd: 250 })

  const { data } = await testPayment({ query: 'city=Quito' })

  expect(data).toMatchObject({
    ok: true,
    offer: { status: 402, amountUsd: '250.00000000', payTo: project.walletAddress },
    response: { status: 200, body: expect.stringContaining('Quito') },
    transaction: { status: 'settled', payerWallet: data.payment.payer },
    sellerBalanceUsd: { before: '0.00000000', after: '250.00000000' },
  })
  expect(await balanceOf(server.url, project.walletAddress)).toBe(250_000_000n)
})

test('a test payment to an upstream that is down says why, and charges nothing', async () => {
  const { testPayment } = await shop({ upstreamUrl: 'http://127.0.0.1:9/weather' })

  const { data } = await testPayment()

  expect(data).toMatchObject({ ok: false, response: { status: 502 }, sellerBalanceUsd: { after: '0.00000000' } })
  expect(data.problem).toContain('ECONNREFUSED')
})

test('the sample API is no way into the rest of the sandbox', async () => {
  const { testPayment } = await shop({ upstreamUrl: 'sample://api/../facilitator/supported' })

  expect((await testPayment()).data.response.body).toContain('Sample data')
})

test("the sandbox's RPC refuses the methods that could rewrite its chain", async () => {
  const { seller } = await shop()

  const { error } = await seller.post('/api/sandbox/rpc', { jsonrpc: '2.0', id: 1, method: 'anvil_reset' })

  expect(error.code).toBe(-32601)
})

test('a network with no facilitator can be saved, and its routes name the setting', async () => {
  const seller = await newSeller(server.url)
  const project = await seller.newProject({ sandbox: false })
  const endpoint = await seller.create(`${project.api}/endpoints`, {
    path: '/a',
    upstreamUrl: 'http://127.0.0.1:9',
    priceUsd: 1,
  })

  const response = await fetch(endpoint.url)

  expect(response.status).toBe(503)
  expect((await response.json()).error.message).toMatch(/Base \(eip155:8453\).*FACILITATOR_URL/)
  expect((await seller.get(`${project.api}/status`)).data.networks).toMatchObject([
    { ready: false, setting: 'FACILITATOR_URL' },
  ])
})
