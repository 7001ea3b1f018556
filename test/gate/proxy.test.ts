import { randomBytes } from 'node:crypto'
import { Readable } from 'node:stream'
import { gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { decode, encode, offerAt, pay, signPayment } from '../support/buyer'
import { DOORS, outcome, PRICE, rawRequest, useGate } from '../support/gate'

const gate = useGate()
const MB = 1024 * 1024

/** Pays for a request that `fetch` would not send as it is. */
async function payRaw(shop, url, options = {}) {
  const offer = await rawRequest(url, options)
  const payment = await signPayment(shop.buyer.account, decode(offer.headers['payment-required']).accepts[0])
  return rawRequest(url, { ...options, headers: { ...options.headers, 'payment-signature': encode(payment) } })
}

async function priceAt(url, options) {
  const { status, headers } = await rawRequest(url, options)
  return status === 402 ? decode(headers['payment-required']).accepts[0].amount : status
}

describe.each(DOORS)('through the %s', (door) => {
  test('no spelling of a path reaches the upstream unpaid, or a dear path at the cheap price', async () => {
    const shop = await gate.open(door, { path: '/data/*', to: '/data' })
    await shop.add({ path: '/data/premium', priceUsd: 1, methods: ['GET'] })
    await shop.add({ path: '/data/gold/*', priceUsd: 1 })
    const dear = [
      'premium',
      'PREMIUM',
      'premium/',
      '/premium',
      '%70remium',
      '%2570remium',
      'premium%2F',
      '%2Fpremium',
      '%252Fpremium',
      'premium;x=1',
      'premium.',
      'premium%20',
      'premium%3Fx',
      'prem%C4%B1um',
      'gold',
      'Gold//x',
    ]
    const refused = [
      'x/../premium',
      './premium',
      'x/%2e%2e/premium',
      'x/..%2Fpremium',
      'x%252F..%252Fpremium',
      'x/..;/premium',
      'x%5C..%5Cpremium',
      'x\\premium',
      '%',
      '%zz',
      '%c0%ae',
      'premium%00',
      'premium#x',
      'gold%2Fx',
      '../../../api/projects',
    ]

    for (const path of dear) expect(await priceAt(`${shop.base}/data/${path}`), path).toBe('1000000')
    for (const path of refused) expect(await priceAt(`${shop.base}/data/${path}`), path).toBe(400)
    expect(await priceAt(`${shop.base}/data/premium`, { method: 'HEAD' })).toBe('1000000')
    expect(await priceAt(`${shop.base}/data/premium`, { method: 'POST' })).toBe(405)
    expect(await priceAt(`${shop.base}/data/x`, { method: 'OPTIONS' })).toBe('1000')
    expect(
      await priceAt(`${shop.base}/data/x`, {
        headers: { 'x-middleware-subrequest': 'middleware:middleware:middleware:middleware:middleware' },
      }),
    ).toBe('1000')
    for (const url of [
      `${shop.base}/nothing`,
      shop.base,
      `${shop.base}x/data/a`,
      `${shop.base.replace('/pay/', '/%70ay/')}/data/a`,
    ]) {
      expect(await priceAt(url), url).toBe(404)
    }
    expect(shop.upstream.calls).toEqual([])
  })

  test('a paused path is not sold by the wildcard above it, and changes apply by themselves', async () => {
    const shop = await gate.open(door)
    await shop.add({ path: '/*' })
    const change = (fields) => gate.seller.patch(`${shop.project.api}/endpoints/${shop.endpoint.id}`, fields)
    expect(await priceAt(shop.url)).toBe('1000')

    await change({ priceUsd: 2 })
    await expect.poll(() => priceAt(shop.url)).toBe('2000000')
    await change({ isActive: false })
    await expect.poll(() => priceAt(shop.url)).toBe(404)
    await change({ isActive: true })
    expect(await priceAt(shop.url)).toBe('2000000')
  })

  test('the tail and the query arrive exactly as they were written', async () => {
    const shop = await gate.open(door, { path: '/data/*', to: '/base' })
    await shop.add({ path: '/fixed/*', to: '/v1/?key=1' })
    const tails = ['/x/?a=1', '', '/', '/a//B%2Fc.rsc', '/x?_rsc=1&b=%20+%2f&b&nxtPid=|']

    for (const tail of tails) expect((await payRaw(shop, `${shop.base}/data${tail}`)).status).toBe(200)
    await payRaw(shop, `${shop.base}/fixed/x?a=1`)

    expect(shop.upstream.calls.map(({ url }) => url)).toEqual([
      ...tails.map((tail) => `/base${tail}`),
      '/v1/x?key=1&a=1',
    ])
    expect(await priceAt(`${shop.base}/fixed/x?KEY=2`)).toBe(400)
  })

  test('price rules set the price, and a cheap payment does not buy the dear thing', async () => {
    const priceRules = [
      { in: 'query', name: 'size', equals: 'large', priceUsd: '0.03' },
      { in: 'header', name: 'X-Tier', equals: 'pro', priceUsd: '0.02' },
      { in: 'json', name: 'options.model', equals: 'big', priceUsd: '0.04' },
    ]
    const shop = await gate.open(door, { priceRules })
    const json = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: '{"options":{"model":"big"}}',
    }

    expect(await priceAt(`${shop.url}?size=large`, { headers: { 'x-tier': 'pro' } })).toBe('30000')
    expect(await priceAt(shop.url, { headers: { 'x-tier': 'pro' } })).toBe('20000')
    expect(await priceAt(shop.url, { headers: { 'x-tier': ['free', 'pro'] } })).toBe(400)
    expect(await priceAt(`${shop.url}?size=small&size=large`)).toBe(400)
    expect(await outcome(pay(shop.url, await shop.buyer.sign(shop.url), json))).toBe('402 terms_mismatch')
    expect(await outcome(shop.buyer.fetch(shop.url, json))).toBe('200')
    expect(await shop.earned()).toBe(40_000n)
  })

  test('cookies, payments and Farebox headers cross the proxy in neither direction', async () => {
    const shop = await gate.open(door, { upstreamHeaders: { 'X-Upstream-Key': 'ours' } })
    const hostile = {
      'set-cookie': 'a=1',
      'farebox-pass': 'x',
      'payment-receipt': 'x',
      'x-middleware-rewrite': '/api/instance',
      'x-middleware-next': '1',
      'cdn-cache-control': 'max-age=9',
      'clear-site-data': '"*"',
    }
    shop.upstream.handle = (_call, response) =>
      response.writeHead(200, { ...hostile, 'cache-control': 'public, max-age=999', 'x-kept': 'yes' }).end('goods')
    const smuggled = {
      cookie: 's=1',
      'farebox-payer': 'me',
      Farebox_Payer: 'me',
      'farebox-other': 'x',
      'x-http-method-override': 'DELETE',
      'x-original-url': '/admin',
      'x-forwarded-for': '198.51.100.1',
    }

    const reply = await payRaw(shop, shop.url, {
      headers: { ...smuggled, 'x-upstream-key': 'theirs', authorization: 'Bearer own', rsc: '1' },
    })

    expect(shop.upstream.calls[0].headers).toEqual({
      host: `127.0.0.1:${shop.upstream.port}`,
      connection: 'keep-alive',
      authorization: 'Bearer own',
      rsc: '1',
      'x-upstream-key': 'ours',
      'x-forwarded-for': '127.0.0.1',
      'x-request-id': reply.headers['x-request-id'],
      'farebox-payer': shop.buyer.address,
      'farebox-payment-id': reply.headers['farebox-payment-id'],
    })
    expect(reply.body.toString()).toBe('goods')
    expect(Object.keys(hostile).filter((name) => name in reply.headers)).toEqual([])
    expect(reply.headers).toMatchObject({
      'x-kept': 'yes',
      'cache-control': expect.stringMatching(/^private, no-store/),
      'content-security-policy': 'sandbox',
    })
  })

  test('a page on another origin passes the preflight and can read offers and receipts', async () => {
    const shop = await gate.open(door, { methods: ['POST'] })
    const asked = 'payment-signature,authorization,access-control-expose-headers'
    const headers = {
      origin: 'https://buyer.example',
      'access-control-request-method': 'POST',
      'access-control-request-headers': asked,
    }

    const preflight = await rawRequest(shop.url, { method: 'OPTIONS', headers })
    const paid = await payRaw(shop, shop.url, { method: 'POST' })

    expect(preflight).toMatchObject({
      status: 204,
      headers: { 'access-control-allow-origin': '*', 'access-control-allow-headers': asked },
    })
    expect(paid.headers['access-control-expose-headers']).toMatch(
      /Payment-Required.*Payment-Response.*WWW-Authenticate/,
    )
  })

  test('compressed bodies, redirects, empty replies and HEAD arrive intact, and are charged', async () => {
    const shop = await gate.open(door)
    const packed = gzipSync('text '.repeat(5000))
    const replies = [
      [
        200,
        { 'content-encoding': 'gzip', 'content-type': 'text/plain', 'content-length': String(packed.length) },
        packed,
      ],
      [200, { 'content-type': 'text/plain' }, Buffer.from('plain '.repeat(5000))],
      [302, { location: '../next?a=1' }, Buffer.from('moved')],
      [308, { location: 'https://elsewhere.example/x' }, Buffer.alloc(0)],
      [201, { location: '/things/1' }, Buffer.from('made')],
      [204, {}, Buffer.alloc(0)],
      [304, { etag: '"1"' }, Buffer.alloc(0)],
      [200, { 'content-length': '123' }, Buffer.alloc(0), 'HEAD'],
    ]

    for (const [status, headers, body, method] of replies) {
      shop.upstream.handle = (_call, response) => response.writeHead(status, headers).end(body)
      const reply = await payRaw(shop, shop.url, { method, headers: { 'accept-encoding': 'gzip' } })
      expect(reply).toMatchObject({ status, headers })
      expect([reply.body.equals(body), reply.headers['content-type'], 'payment-response' in reply.headers]).toEqual([
        true,
        headers['content-type'],
        true,
      ])
    }
    await shop.ledgerBecomes(...replies.map(() => ({ status: 'settled', refundOwed: false })))
    await shop.atRest()
    expect((await shop.ledger()).filter((row) => row.refundOwed)).toEqual([])
  })

  test("an upstream's error is passed on uncharged, and its timeout is a 504", async () => {
    const shop = await gate.open(door, { maxTimeoutSeconds: 1 })
    shop.upstream.handle = (_call, response) => response.writeHead(422).end('no such city')
    const refused = await shop.buyer.fetch(shop.url)
    expect([refused.status, await refused.text(), refused.headers.has('payment-response')]).toEqual([
      422,
      'no such city',
      false,
    ])

    shop.upstream.handle = () => undefined
    expect(await outcome(shop.buyer.fetch(shop.url))).toBe('504 UPSTREAM_TIMEOUT')

    await expect.poll(() => shop.upstream.calls[1].closed).toBe(true)
    expect(await shop.ledger()).toMatchObject([{ failureCode: 'upstream_error' }, { failureCode: 'upstream_timeout' }])
    expect(await shop.earned()).toBe(0n)
  })

  test('uploads of up to 32 MB arrive intact, and a larger one is a 413, uncharged', async () => {
    const shop = await gate.open(door)
    const body = randomBytes(32 * MB)
    const chunked = (...parts) => ({ method: 'POST', body: Readable.toWeb(Readable.from(parts)), duplex: 'half' })
    const send = async (init) => outcome(pay(shop.url, await shop.buyer.sign(shop.url), init))
    const packed = gzipSync('{}')

    expect(await send({ method: 'PUT', body })).toBe('200')
    expect(await send(chunked(body.subarray(0, 11 * MB)))).toBe('200')
    expect(await send({ method: 'POST', body: packed, headers: { 'content-encoding': 'gzip' } })).toBe('200')
    expect(await send({ method: 'POST', body: Buffer.alloc(32 * MB + 1) })).toBe('413 PAYLOAD_TOO_LARGE')
    expect(await send(chunked(body, Buffer.from('x')))).toBe('413 PAYLOAD_TOO_LARGE')

    const sent = [body, body.subarray(0, 11 * MB), packed]
    expect(shop.upstream.calls.map((call, index) => call.body.equals(sent[index]))).toEqual([true, true, true])
    expect(await shop.earned()).toBe(3n * PRICE)
  })

  test('events stream one by one, and hanging up aborts the upstream without a second delivery', async () => {
    const shop = await gate.open(door)
    const payment = await shop.buyer.sign(shop.url)
    let stream
    shop.upstream.handle = (_call, response) => {
      stream = response.writeHead(200, { 'content-type': 'text/event-stream' })
      response.flushHeaders()
    }

    const reader = (await pay(shop.url, payment)).body.getReader()
    for (const event of ['data: 1\n\n', 'data: 2\n\n']) {
      stream.write(event)
      expect(Buffer.from((await reader.read()).value).toString()).toBe(event)
    }
    await reader.cancel()

    await expect.poll(() => shop.upstream.calls[0].closed).toBe(true)
    await shop.atRest()
    expect(await outcome(pay(shop.url, payment))).toBe('402 payment_already_used')
  })

  test('a download goes no faster than the buyer reads it, and arrives whole', async () => {
    const shop = await gate.open(door)
    const block = randomBytes(MB)
    let [sent, read, furthestAhead] = [0, 0, 0]
    function* blocks() {
      for (; sent < 256 * MB; sent += MB) yield block
    }
    shop.upstream.handle = (_call, response) => Readable.from(blocks(), { objectMode: false }).pipe(response)

    const response = await shop.buyer.fetch(shop.url)
    let lastSeen
    const stalled = () => {
      const before = lastSeen
      lastSeen = sent
      return before === sent
    }
    await expect.poll(stalled, { interval: 200 }).toBe(true)
    for await (const chunk of response.body) {
      furthestAhead = Math.max(furthestAhead, sent - read)
      read += chunk.length
    }

    expect(read).toBe(256 * MB)
    // What is ahead waits in the sockets' buffers.
    expect(furthestAhead).toBeLessThan(96 * MB)
  })

  test('an upstream that breaks off leaves the buyer a broken reply and the delivery owed', async () => {
    const shop = await gate.open(door)
    let stream
    shop.upstream.handle = (_call, response) => {
      stream = response
      response.write('half')
    }
    const response = await shop.buyer.fetch(shop.url)

    stream.destroy()

    await expect(response.text()).rejects.toThrow()
    await shop.ledgerBecomes({ status: 'settled', refundOwed: true })
  })

  test('a buyer who hangs up before the answer aborts the upstream and pays nothing', async () => {
    const shop = await gate.open(door)
    const hangUp = new AbortController()
    shop.upstream.handle = () => hangUp.abort()
    const payment = await signPayment(shop.buyer.account, (await offerAt(shop.url)).accepts[0])

    await expect(pay(shop.url, payment, { signal: hangUp.signal })).rejects.toThrow()

    await expect.poll(() => shop.upstream.calls[0].closed).toBe(true)
    await shop.ledgerBecomes({ status: 'failed', failureCode: 'buyer_disconnected' })
  })
})
