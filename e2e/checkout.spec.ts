import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import type { Page } from '@playwright/test'
import { encodeFunctionData, erc20Abi } from 'viem'
import { defaultToken, SANDBOX_NETWORK } from '@/lib/rails/networks'
import { freePort, launch, type Server } from '../test/support/launch'
import { audit } from './support/audit'
import { test as base, button, copied, expect } from './support/fixtures'
import { installWallet } from './support/wallet'

const ATTACK = '<script>window.ran = true</script><img src=x onerror="window.ran = true">'
const PIXEL = 'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=='
const FILES = {
  '/page': [200, { 'content-type': 'text/html' }, ATTACK],
  '/drawing': [
    200,
    { 'content-type': 'image/svg+xml' },
    '<svg xmlns="http://www.w3.org/2000/svg" onload="top.ran=1"/>',
  ],
  '/pixel': [200, { 'content-type': 'image/png' }, Buffer.from(PIXEL, 'base64')],
  '/report': [200, { 'content-type': 'application/pdf' }, Buffer.from([0, 255, 128, 7])],
  '/moved': [302, { location: 'https://files.example/ticket' }, ''],
}

// A server of its own, as the shared one has no fast listener.
const test = base.extend<{ files: string }, { farebox: Server }>({
  farebox: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const server = await launch({ GATEWAY_PORT: String(await freePort()) })
      await use(server)
      await server.stop()
    },
    { scope: 'worker', timeout: 120_000 },
  ],
  baseURL: ({ farebox }, use) => use(farebox.url),
  files: async ({ baseURL: _after }, use) => {
    const server = createServer(({ url = '' }, response) => {
      const [status, headers, body] = FILES[url]
      response.writeHead(status, headers).end(body)
    })
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
    await use(`http://127.0.0.1:${(server.address() as AddressInfo).port}`)
    server.close()
    server.closeAllConnections()
  },
})

test.beforeEach(({ refusals }) => void refusals.push(402))

async function balanceOf(page: Page, address: `0x${string}`) {
  const data = encodeFunctionData({ abi: erc20Abi, functionName: 'balanceOf', args: [address] })
  const params = [{ to: defaultToken(SANDBOX_NETWORK).asset, data }, 'latest']
  const reply = await page.request.post('/api/sandbox/rpc', {
    data: { jsonrpc: '2.0', id: 1, method: 'eth_call', params },
  })
  return BigInt((await reply.json()).result)
}

async function fundedWallet(page: Page) {
  const wallet = await installWallet(page, { chainId: 84532 })
  await page.request.post('/api/sandbox/faucet', { data: { address: wallet.address } })
  return wallet
}

async function pay(page: Page, url: string, price = '$0.001') {
  await page.goto(url)
  await button(page, 'Connect wallet').click()
  await button(page, `Pay ${price}`).click()
}

const result = (page: Page) => page.getByRole('region', { name: 'Result' })

for (const door of ['url', 'gatewayUrl'] as const) {
  test(`an empty wallet on the wrong network comes to pay, at the ${door}`, async ({
    page,
    seller,
    farebox,
    upstream,
  }) => {
    const project = await seller.project()
    await seller.endpoint(project, { upstreamUrl: `${upstream}/now`, description: 'The weather now' })
    const url = `${farebox[door]}/pay/${project.slug}/weather?city=Oslo`
    const wallet = await installWallet(page)
    const [offered, json] = [await page.goto(url), await page.request.get(url)]
    expect([offered?.status(), json.status(), (await json.json()).x402Version]).toEqual([402, 402, 1])
    expect(offered?.headers()).toMatchObject({
      'payment-required': json.headers()['payment-required'],
      'www-authenticate': expect.stringMatching(/^Payment /),
      'content-security-policy': expect.stringContaining("frame-ancestors 'none'"),
      vary: expect.stringMatching(/\bAccept\b/),
    })
    await expect(page.getByRole('main')).toContainText(/Weather API.*The weather now.*\$0\.001/)
    await expect(page.getByText('You pay with test money.')).toBeVisible()

    await button(page, 'Connect wallet').press('Enter')
    await expect(button(page, 'Switch to Base Sepolia')).toBeFocused()
    await button(page, 'Switch to Base Sepolia').click()
    await expect(page.getByText('Add 0.001 USDC to pay.')).toBeVisible()
    if (door === 'url') await audit(page)
    await button(page, 'Get test money').click()
    wallet.declines = true
    await button(page, 'Pay $0.001').click()
    await expect(page.getByRole('alert')).toHaveText('You declined the request in your wallet.')
    wallet.declines = false
    await button(page, 'Pay $0.001').click()

    await expect(result(page)).toContainText('{"url":"/now?city=Oslo","note":"<b>as text</b>"}')
    await expect(page.getByRole('heading', { name: 'Paid' })).toBeFocused()
    expect(await balanceOf(page, project.walletAddress)).toBe(1000n)
    const [payment] = await seller.api('GET', `/projects/${project.id}/transactions`)
    expect(await copied(page, 'transaction hash')).toBe(payment.txHash)
    if (door === 'url') await audit(page)
  })
}

test("a seller's text and content are shown or saved, and never run", async ({ page, seller, files }) => {
  const name = `</title></script>${ATTACK}`
  const project = await seller.project({ name })
  await seller.endpoint(project, { path: '/*', upstreamUrl: files, description: `</noscript>${ATTACK}` })
  await fundedWallet(page)
  const shop = `/pay/${project.slug}`
  for (const path of ['/page', '/drawing']) {
    await pay(page, shop + path)
    await expect(result(page).locator('pre')).toHaveText(FILES[path][2])
    await expect(page.getByRole('heading', { level: 1 })).toHaveText(name)
    expect(await page.evaluate(() => 'ran' in window)).toBe(false)
  }
  await pay(page, `${shop}/pixel`)
  await expect(result(page).getByRole('img', { name: 'What you bought' })).toHaveJSProperty('naturalWidth', 1)
  await pay(page, `${shop}/moved`)
  await expect(result(page).getByRole('link')).toHaveAttribute('href', 'https://files.example/ticket')

  await pay(page, `${shop}/report`)
  await page.evaluate(() => {
    const create = URL.createObjectURL
    URL.createObjectURL = (blob) => {
      document.title = (blob as Blob).type
      return create(blob)
    }
  })
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Download').click()])
  expect([download.suggestedFilename(), await page.title()]).toEqual(['report.pdf', 'application/octet-stream'])
  expect(await readFile(await download.path())).toEqual(FILES['/report'][2])
})

test('a failed call is not charged, and one that is owed is never paid twice', async ({
  page,
  seller,
  upstream,
  refusals,
}) => {
  refusals.push(500, 503)
  const project = await seller.project()
  const endpoint = await seller.endpoint(project, { upstreamUrl: `${upstream}/broken` })
  const change = (fields: object) => seller.api('PATCH', `/projects/${project.id}/endpoints/${endpoint.id}`, fields)
  const wallet = await fundedWallet(page)
  await pay(page, `/pay/${project.slug}/weather`)
  await expect(page.getByRole('alert')).toContainText("Nothing was charged. The seller's API answered with error 500")
  expect(await balanceOf(page, project.walletAddress)).toBe(0n)

  await change({ settlementMode: 'upfront' })
  await button(page, 'Pay $0.001').click()
  await expect(button(page, 'Send the same payment again')).toBeVisible()
  await change({ upstreamUrl: `${upstream}/mended` })
  await page.reload()
  await expect(page.getByText('Do not pay again.')).toBeVisible()
  await expect(button(page, 'Connect wallet')).toHaveCount(0)
  const pending = { status: 503, headers: { 'retry-after': '1' }, json: { error: { code: 'PAYMENT_PENDING' } } }
  await page.route('**/weather', (route) => route.fulfill(pending), { times: 1 })
  await button(page, 'Send the same payment again').click()
  await expect(result(page)).toContainText('/mended')
  expect(wallet.calls.filter(({ method }) => method === 'eth_signTypedData_v4')).toHaveLength(2)
  expect(await balanceOf(page, project.walletAddress)).toBe(1000n)
})

test('a plan is bought on a route or at its own address, and used', async ({ page, seller, upstream }) => {
  const project = await seller.project()
  await seller.endpoint(project, { upstreamUrl: `${upstream}/now` })
  const terms = { slug: 'pack', name: 'Ten pack', priceUsd: '0.50', paths: ['/*'], calls: 10, durationSeconds: 86_400 }
  const plan = await seller.api('POST', `/projects/${project.id}/plans`, terms)
  await fundedWallet(page)
  await page.goto(`/pay/${project.slug}/weather`)
  await page.getByRole('radio', { name: /Ten pack.*10 calls within 1 day/ }).check()
  await expect(button(page, 'Pay by card')).toHaveCount(0)
  await button(page, 'Connect wallet').click()
  await button(page, 'Pay $0.50').click()
  const token = await copied(page, 'token')
  await button(page, 'Open with this pass').click()
  await expect(result(page)).toContainText('/now')
  await audit(page)
  const used = await page.request.get(page.url(), { headers: { authorization: `Bearer ${token}` } })
  expect(used.headers()['farebox-calls-remaining']).toBe('8')

  await pay(page, plan.url, '$0.50')
  expect(await copied(page, 'token')).not.toBe(token)
  expect(await balanceOf(page, project.walletAddress)).toBe(1_000_000n)
})

test('paying by card leaves for the address that the gate gives', async ({ page, seller, upstream }) => {
  const project = await seller.project()
  const terms = { slug: 'pack', name: 'Ten pack', priceUsd: '0.50', paths: ['/*'], calls: 10 }
  const plan = await seller.api('POST', `/projects/${project.id}/plans`, terms)
  await page.route(plan.url, async (route) => {
    const response = await route.fetch()
    await route.fulfill({ response, body: (await response.text()).replace('"byCard":false', '"byCard":true') })
  })
  await page.route(`${plan.url}/card`, (route) =>
    route.fulfill({ status: 201, json: { data: { url: `${upstream}/${route.request().method()}` } } }),
  )
  await page.goto(plan.url)
  await button(page, 'Pay by card').click()
  await expect(page).toHaveURL(`${upstream}/POST`)
})

test('outside the sandbox the wallet reads the balance, and there is no faucet', async ({ page, seller, upstream }) => {
  const project = await seller.project({ sandbox: false, network: SANDBOX_NETWORK })
  await seller.endpoint(project, { upstreamUrl: upstream })
  await page.goto(`/pay/${project.slug}/weather`)
  await expect(page.getByText('No wallet found')).toBeVisible()
  const wallet = await installWallet(page, { chainId: 84532 })
  await page.reload()
  await button(page, 'Connect wallet').click()
  await expect(page.getByText('Your balance is too low')).toBeVisible()
  expect((await page.request.post(`/pay/${project.slug}/-/checkout/funds/${wallet.address}`)).status()).toBe(404)
  await page.request.post('/api/sandbox/faucet', { data: { address: wallet.address } })
  await button(page, 'Check the balance').click()
  await expect(button(page, 'Pay $0.001')).toBeVisible()
})
