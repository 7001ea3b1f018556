import { randomUUID } from 'node:crypto'
import pg from 'pg'
import { beforeAll, expect, onTestFinished, test } from 'vitest'
import { useReplicas } from '../support/replicas'
import { keyClient, newAddress, newSeller } from '../support/seller'

const [one, two] = useReplicas()
const BODY = { name: 'Made once' }
let seller

beforeAll(async () => {
  seller = await newSeller(one.url)
})

async function setUp() {
  const { api, id } = await seller.newProject()
  const { secret } = await seller.create(`${api}/keys`, { name: 'Agent' })
  const headers = { 'idempotency-key': randomUUID() }
  const post = (server, body = BODY, path = '/keys') => keyClient(server.url, secret).post(api + path, body, headers)
  const made = async () => (await seller.get(`${api}/keys`)).data.filter(({ name }) => name === BODY.name).length
  return { api, id, headers, post, made }
}

/** Stalls every change to the project's keys until the returned function is called. */
async function stall(projectId) {
  const client = new pg.Client({ connectionString: one.settings.DATABASE_URL })
  await client.connect()
  onTestFinished(() => client.end())
  await client.query('BEGIN')
  await client.query('SELECT FROM projects WHERE id = $1 FOR NO KEY UPDATE', [projectId])
  return () => client.query('ROLLBACK')
}

const running = () => one.sql('SELECT expires_at FROM idempotent_requests WHERE reply IS NULL AND expires_at > now()')

test('the same request gets the same reply on any replica, and that reply is stored encrypted', async () => {
  const { post, made } = await setUp()
  const [first, again] = [await post(one), await post(two)]

  expect(again).toMatchObject({ status: 201, text: first.text })
  expect([first, again].map(({ headers }) => headers.get('idempotent-replayed'))).toEqual([null, 'true'])
  expect(await made()).toBe(1)
  const [{ reply, hours }] = await one.sql(
    'SELECT reply, round(extract(epoch FROM expires_at - now()) / 3600)::int AS hours FROM idempotent_requests',
  )
  expect(hours).toBe(24)
  expect(reply + Buffer.from(reply.slice(3), 'base64url')).not.toMatch(/fb_live_|"status"/)
})

test('another body or path is a 409, and another caller has keys of its own', async () => {
  const { api, headers, post, made } = await setUp()
  await post(one)

  expect((await post(one, { name: 'Other' })).error).toMatchObject({ status: 409, retryable: false })
  expect((await post(one, BODY, '/endpoints')).status).toBe(409)
  expect((await seller.post(`${api}/keys`, BODY, headers)).status).toBe(201)
  expect(await made()).toBe(2)
})

test("a session's POST is covered too, and a key that is too long is a 400", async () => {
  const body = { name: 'Once', walletAddress: newAddress() }
  const create = (key) => seller.post('/api/projects', body, { 'idempotency-key': key })

  expect((await create('a')).data.id).toBe((await create('a')).data.id)
  expect((await create('a'.repeat(256))).error).toMatchObject({ status: 400, field: 'Idempotency-Key' })
})

test('concurrent copies on two replicas run the handler once', async () => {
  const { post, made } = await setUp()
  const replies = await Promise.all(Array.from({ length: 16 }, (_, index) => post(index % 2 ? one : two)))
  const served = replies.filter(({ error }) => !(error?.status === 409 && error.retryable))

  expect(new Set(served.map(({ text }) => text))).toEqual(new Set([(await post(one)).text]))
  expect(await made()).toBe(1)
})

test('a slow request keeps its key, and a copy is told to retry', async () => {
  const { id, post, made } = await setUp()
  const resume = await stall(id)
  const slow = post(one)
  await expect.poll(running).toHaveLength(1)
  const [lease] = await running()

  expect((await post(two)).error).toMatchObject({ status: 409, retryable: true })
  await expect.poll(async () => (await running())[0].expires_at > lease.expires_at).toBe(true)
  await resume()
  expect((await slow).text).toBe((await post(two)).text)
  expect(await made()).toBe(1)
})

test('a 400 is kept, and a 500 is not', async () => {
  const [bad, good] = [await setUp(), await setUp()]
  await bad.post(one, {})
  expect((await bad.post(two, {})).headers.get('idempotent-replayed')).toBe('true')

  await one.sql('ALTER TABLE api_keys ADD CONSTRAINT broken CHECK (name <> $$Made once$$) NOT VALID')
  const failed = await good.post(one)
  await one.sql('ALTER TABLE api_keys DROP CONSTRAINT broken')

  expect([failed.status, (await good.post(one)).status]).toEqual([500, 201])
})

test('a crash holds a key only until its lease ends, and what has run out is pruned', async () => {
  const { id, post, made } = await setUp()
  const resume = await stall(id)
  const lost = post(two).catch(() => 'lost')
  await expect.poll(running).toHaveLength(1)
  await two.kill()
  await resume()
  expect(await lost).toBe('lost')

  await one.sql(`UPDATE idempotent_requests SET expires_at = expires_at - interval '30 s'`)
  expect((await post(one)).status).toBe(201)
  expect(await made()).toBe(1)

  await one.sql(`UPDATE idempotent_requests SET expires_at = expires_at - interval '24 h'`)
  await one.sql(`INSERT INTO used_signatures VALUES ('old', now()), ('new', now() + interval '1 h')`)
  await (await setUp()).post(one)
  await two.start()
  await expect.poll(() => one.sql('SELECT signature FROM used_signatures')).toEqual([{ signature: 'new' }])
  expect(await one.sql('SELECT id FROM idempotent_requests')).toHaveLength(1)
})
