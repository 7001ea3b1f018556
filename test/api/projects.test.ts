import { beforeAll, describe, expect, test } from 'vitest'
import { newBuyer, offerAt } from '../support/buyer'
import { useFarebox } from '../support/farebox'
import { apiClient, keyClient, newAddress, newSeller } from '../support/seller'

const server = useFarebox()
const ENDPOINT = { path: '/weather', upstreamUrl: 'sample://api/weather', priceUsd: '0.001' }
const CHECKSUMMED = '0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed'
let seller

beforeAll(async () => {
  seller = await newSeller(server.url)
})

const countOf = async (table) => (await server.sql(`SELECT count(*)::int AS n FROM ${table}`))[0].n

describe('projects', () => {
  test('have the defaults of the contract, a slug from their name and a checksummed address', async () => {
    const project = await seller.create('/api/projects', {
      name: 'Météo API',
      walletAddress: ` ${CHECKSUMMED.toLowerCase()} `,
    })

    expect(project).toMatchObject({
      id: expect.stringMatching(/^proj_/),
      ownerId: seller.id,
      slug: 'meteo-api',
      walletAddress: CHECKSUMMED,
      network: 'eip155:8453',
      sandbox: false,
      accepts: [],
      isListed: false,
    })
    expect((await seller.get(`/api/projects/${project.id}`)).data).toEqual(project)
    expect((await seller.get('/api/projects')).data).toContainEqual(project)
  })

  test('a change keeps the fields that it leaves out, and reaches the gate', async () => {
    const { api, updatedAt, ...before } = await seller.newProject({ isListed: true })
    const endpoint = await seller.create(`${api}/endpoints`, ENDPOINT)
    await offerAt(endpoint.url)
    const walletAddress = newAddress()

    expect((await seller.patch(api, { walletAddress })).data).toMatchObject({ ...before, walletAddress })
    await expect.poll(async () => (await offerAt(endpoint.url)).accepts[0].payTo).toBe(walletAddress)

    await seller.patch(api, { slug: `${before.slug}-new` })
    await expect.poll(async () => (await fetch(endpoint.url)).status).toBe(404)
  })

  test.each([
    [{ name: '  ' }, 'name', 'required'],
    [{ name: 'a\0b' }, 'name', 'NUL'],
    [{ slug: 'Not a slug' }, 'slug', 'lower-case'],
    [{ walletAddress: '0x123' }, 'walletAddress', '40 hex'],
    [{ walletAddress: CHECKSUMMED.replace('aA', 'Aa') }, 'walletAddress', 'checksum'],
    [{ walletAddress: `0x${'0'.repeat(40)}` }, 'walletAddress', 'lost'],
    [{ network: 'base' }, 'network', 'eip155'],
    [{ accepts: [{ network: 'eip155:10' }] }, 'accepts.0.asset', 'no default token'],
    [{ sandbox: true, accepts: [{ network: 'eip155:8453' }] }, 'accepts', 'sandbox'],
  ])('%j is refused at its field, and nothing is stored', async (fields, field, words) => {
    const before = await countOf('projects')

    const reply = await seller.post('/api/projects', { name: 'Fine', walletAddress: CHECKSUMMED, ...fields })

    expect(reply.error).toEqual({
      code: 'VALIDATION_ERROR',
      status: 400,
      retryable: false,
      requestId: reply.headers.get('x-request-id'),
      field,
      message: expect.stringContaining(words),
    })
    expect(await countOf('projects')).toBe(before)
  })

  test.each(['{"name":', '[]', 'null'])('the body %s is a 400', async (body) => {
    expect((await seller.post('/api/projects', body)).error.status).toBe(400)
  })

  test('projects of one name, created at once, each get a slug', async () => {
    const create = () => seller.create('/api/projects', { name: 'Same', walletAddress: CHECKSUMMED })

    expect(new Set((await Promise.all([create(), create(), create()])).map(({ slug }) => slug)).size).toBe(3)
  })

  test('a slug that is taken is a 409', async () => {
    const { slug } = await seller.newProject()

    expect((await seller.post('/api/projects', { name: 'Two', slug, walletAddress: CHECKSUMMED })).error).toMatchObject(
      { status: 409, field: 'slug' },
    )
  })

  test('payments outlive their endpoint, keep their project a sandbox, and go with the project', async () => {
    const { api, id } = await seller.newProject()
    const endpoint = await seller.create(`${api}/endpoints`, ENDPOINT)
    await (await (await newBuyer(server.url)).fetch(endpoint.url)).text()

    await seller.delete(`${api}/endpoints/${endpoint.id}`)
    expect((await seller.get(`${api}/transactions`)).data).toMatchObject([
      { endpointPath: '/weather', status: 'settled' },
    ])
    expect((await seller.patch(api, { sandbox: false })).error).toMatchObject({ status: 409, field: 'sandbox' })

    expect((await seller.delete(api)).status).toBe(200)
    for (const table of ['payments', 'events', 'customers']) {
      expect(await server.sql(`SELECT FROM ${table} WHERE project_id = $1`, [id])).toEqual([])
    }
  })

  test("a stranger gets 401, and another seller's project or endpoint is not found", async () => {
    const { api } = await seller.newProject()
    const endpoint = await seller.create(`${api}/endpoints`, ENDPOINT)
    const other = await newSeller(server.url)
    const own = await other.newProject()

    expect((await apiClient(server.url).get(api)).status).toBe(401)
    expect((await other.get(api)).status).toBe(404)
    expect((await other.patch(`${own.api}/endpoints/${endpoint.id}`, { priceUsd: 9 })).status).toBe(404)
    expect((await other.delete(`${own.api}/endpoints/${endpoint.id}`)).status).toBe(404)
  })
})

describe('endpoints', () => {
  test('have the defaults of the contract, and never give their upstream headers back', async () => {
    const { api, slug } = await seller.newProject()

    const reply = await seller.post(`${api}/endpoints`, {
      ...ENDPOINT,
      priceUsd: ' $0,05 ',
      upstreamHeaders: { 'X-Key': 'hunter2' },
    })

    expect(reply.data).toMatchObject({
      url: `${server.url}/pay/${slug}/weather`,
      priceUsd: '0.05000000',
      maxTimeoutSeconds: 300,
      settlementMode: 'settle',
      isActive: true,
      upstreamHeaderNames: ['X-Key'],
    })
    expect(reply.text + JSON.stringify(await server.sql('SELECT * FROM endpoints'))).not.toContain('hunter2')
    const changed = await seller.patch(`${api}/endpoints/${reply.data.id}`, { description: 'Forecasts' })
    expect(changed.data).toEqual({ ...reply.data, description: 'Forecasts', updatedAt: changed.data.updatedAt })
  })

  test.each([
    [{ priceUsd: '1,000' }, 'priceUsd', 'ambiguous'],
    [{ priceUsd: 0 }, 'priceUsd', 'more than zero'],
    [{ priceUsd: 1e-7 }, 'priceUsd', 'token unit'],
    [{ priceUsd: undefined }, 'priceUsd', 'required'],
    [{ path: 'weather' }, 'path', 'slash'],
    [{ path: '/a/*/b' }, 'path', 'last segment'],
    [{ path: '/a/../b' }, 'path', '".."'],
    [{ path: '/-/mcp' }, 'path', 'belong to the gate'],
    [{ upstreamUrl: 'example.com' }, 'upstreamUrl', 'whole URL'],
    [{ upstreamUrl: 'file:///etc/hosts' }, 'upstreamUrl', 'http://'],
    [{ upstreamUrl: 'http://user:word@example.com' }, 'upstreamUrl', 'password'],
    [{ methods: ['GET', 'TRACE'] }, 'methods.1', 'one of'],
    [{ description: 'x'.repeat(501) }, 'description', '500'],
    [{ upstreamHeaders: { 'X-A': 'one\r\nX-B: two' } }, 'upstreamHeaders', 'one line'],
    [{ priceRules: [{ in: 'query', name: 'a', equals: 'b', priceUsd: -1 }] }, 'priceRules.0.priceUsd', 'negative'],
  ])('%j is refused at its field, and nothing is stored', async (fields, field, words) => {
    const { api } = await seller.newProject()

    const { error } = await seller.post(`${api}/endpoints`, { ...ENDPOINT, ...fields })

    expect(error).toMatchObject({ status: 400, field, message: expect.stringContaining(words) })
    expect((await seller.get(`${api}/endpoints`)).data).toEqual([])
  })

  test('one path in several spellings, sent at once, is stored once', async () => {
    const { api } = await seller.newProject()

    const replies = await Promise.all(
      ['/a', '/A', '/a/', '/a'].map((path) => seller.post(`${api}/endpoints`, { ...ENDPOINT, path })),
    )

    expect(replies.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409])
  })

  test('the verify mode and a real network exclude each other, whichever comes first', async () => {
    const fields = { ...ENDPOINT, upstreamUrl: 'http://127.0.0.1:9', settlementMode: 'verify' }
    const live = await seller.newProject({ sandbox: false })
    const testnet = await seller.newProject({ sandbox: false, network: 'eip155:84532' })
    await seller.create(`${testnet.api}/endpoints`, fields)

    expect((await seller.post(`${live.api}/endpoints`, fields)).error.field).toBe('settlementMode')
    expect((await seller.patch(testnet.api, { accepts: [{ network: 'eip155:8453' }] })).status).toBe(409)
  })
})

describe('keys', () => {
  test('a secret is shown once, stored hashed, works below its project only, and stops when revoked', async () => {
    const [project, other] = [await seller.newProject(), await seller.newProject()]
    const key = await seller.create(`${project.api}/keys`, { name: 'Agent' })
    const agent = keyClient(server.url, key.secret)

    expect(key.secret).toMatch(/^fb_live_\w{40,}$/)
    expect(JSON.stringify(await server.sql('SELECT * FROM api_keys'))).not.toContain(key.secret)
    expect((await agent.post(`${project.api}/endpoints`, ENDPOINT)).status).toBe(201)
    expect((await agent.get(`${other.api}/endpoints`)).status).toBe(404)
    expect((await agent.patch(project.api, { walletAddress: newAddress() })).status).toBe(401)
    const listed = await seller.get(`${project.api}/keys`)
    expect(listed.data).toMatchObject([{ keyPrefix: key.secret.slice(0, 14), lastUsedAt: expect.any(String) }])
    expect(listed.text).not.toContain(key.secret)

    await seller.delete(`${project.api}/keys/${key.id}`)
    expect((await agent.get(`${project.api}/endpoints`)).status).toBe(401)
    expect((await seller.get(`${project.api}/keys`)).data).toEqual([])
  })
})

test.each(['page=0', 'page=x', 'pageSize=101', 'status=lost', 'page=1&page=2'])(
  'transactions?%s is a 400',
  async (query) => {
    const { api } = await seller.newProject()

    expect((await seller.get(`${api}/transactions?${query}`)).error).toMatchObject({
      status: 400,
      field: query.split('=')[0],
    })
  },
)

test('an unknown API route is a 404 in the shape of the contract', async () => {
  expect((await seller.get('/api/nothing')).error).toMatchObject({
    code: 'NOT_FOUND',
    requestId: expect.stringMatching(/^req_/),
  })
})
