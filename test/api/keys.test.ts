import { createHmac } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { ROOT } from '../support/launch'
import { useReplicas } from '../support/replicas'
import { apiClient, keyClient, newSeller } from '../support/seller'

const [one, two] = useReplicas()
const HOUR = 3_600_000
let seller
let keys

beforeAll(async () => {
  seller = await newSeller(one.url)
})
beforeEach(async () => {
  keys = `${(await seller.newProject()).api}/keys`
})

const inHours = (hours) => new Date(Date.now() + hours * HOUR).toISOString()
const newKey = (fields = {}) => seller.create(keys, { name: 'Agent', ...fields })
const as = (key, server = one) => keyClient(server.url, key.secret)
const rotation = (key) => `${keys}/${key.id}/rotate`
const statuses = (key) => Promise.all([one, two].map(async (server) => (await as(key, server).get(keys)).status))
const expire = (key) => one.sql(`UPDATE api_keys SET expires_at = now() - interval '1 s' WHERE id = $1`, [key.id])

function signed(key, path, body, { age = 0, method = 'POST' } = {}) {
  const timestamp = String(Date.now() / 1000 - age)
  const text = [timestamp, method, path, body ? JSON.stringify(body) : ''].join('\n')
  return {
    'farebox-timestamp': timestamp,
    'farebox-signature': createHmac('sha256', key.signingSecret).update(text).digest('hex'),
  }
}

test('revocation and expiry hold at once on both replicas, and use is recorded', async () => {
  const [revoked, expired] = [await newKey(), await newKey({ expiresAt: inHours(1) })]
  expect(revoked).toMatchObject({ lastUsedAt: null, requireSignature: false })
  expect(revoked).not.toHaveProperty('signingSecret')
  expect([...(await statuses(revoked)), ...(await statuses(expired))]).toEqual([200, 200, 200, 200])

  await seller.delete(`${keys}/${revoked.id}`)
  await expire(expired)

  expect([...(await statuses(revoked)), ...(await statuses(expired))]).toEqual([401, 401, 401, 401])
  expect((await seller.get(keys)).data).toMatchObject([{ id: expired.id, lastUsedAt: expect.any(String) }])
  expect((await seller.post(rotation(revoked))).status).toBe(404)
  expect((await seller.post(rotation(expired))).status).toBe(409)
})

describe('rotation', () => {
  test('gives a like successor, and the old key works and is listed for a day', async () => {
    const old = await newKey({ scopes: ['read'], expiresAt: inHours(100), requireSignature: true })
    const next = await seller.create(rotation(old))
    const [, ending] = (await seller.get(keys)).data

    expect(next).toMatchObject({ name: 'Agent', scopes: ['read'], expiresAt: old.expiresAt, rotatedAt: null })
    expect(next.signingSecret).toMatch(/^fb_sign_/)
    expect(next.signingSecret).not.toBe(old.signingSecret)
    expect(Date.parse(ending.expiresAt) - Date.parse(ending.rotatedAt)).toBe(24 * HOUR)
    expect([...(await statuses(old)), ...(await statuses(next))]).toEqual([200, 200, 200, 200])

    await expire(old)
    expect(await statuses(old)).toEqual([401, 401])
    expect((await seller.get(keys)).data).toMatchObject([{ id: next.id }])
  })

  test('with no grace ends the old key now, also when a key rotates itself', async () => {
    const old = await newKey()
    const next = await as(old).create(rotation(old), { graceSeconds: 0 })

    expect(await statuses(old)).toEqual([401, 401])
    expect((await as(next).get(keys)).data).toMatchObject([{ id: next.id, expiresAt: null }])
  })

  test("never lengthens the old key's life", async () => {
    const old = await newKey({ expiresAt: inHours(1) })
    await seller.create(rotation(old))

    expect((await seller.get(`${keys}/${old.id}`)).data.expiresAt).toBe(old.expiresAt)
  })

  test('many at once make one successor', async () => {
    const old = await newKey()
    const sellers = [one, two, one, two, one, two].map(({ url }) => apiClient(url, { cookie: seller.cookie() }))
    const replies = await Promise.all(sellers.map((each) => each.post(rotation(old))))

    expect(replies.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409, 409, 409])
    expect((await seller.get(keys)).data).toHaveLength(2)
  })

  test.each([-1, 1.5, '60', 1e12])('refuses a grace of %o', async (graceSeconds) => {
    expect((await seller.post(rotation(await newKey()), { graceSeconds })).error).toMatchObject({
      status: 400,
      field: 'graceSeconds',
    })
  })
})

describe('a key gets no more than it has', () => {
  const limits = { scopes: ['write'], expiresAt: inHours(1), requireSignature: true }
  const post = (key, path, body) => as(key).post(path, body, signed(key, path, body))

  test('what it creates has its own limits by default', async () => {
    expect((await post(await newKey(limits), keys, { name: 'Child' })).data).toMatchObject(limits)
  })

  test.each([
    { scopes: ['read', 'write'] },
    { expiresAt: inHours(2) },
    { expiresAt: null },
    { requireSignature: false },
  ])('it neither creates nor rotates a key with %o', async (more) => {
    const [weak, strong] = [await newKey(limits), await newKey({ ...limits, ...more })]

    expect((await post(weak, keys, { name: 'Child', ...more })).error).toMatchObject({
      status: 403,
      field: Object.keys(more)[0],
    })
    expect((await post(weak, rotation(strong), {})).status).toBe(403)
    expect((await seller.get(keys)).data).toMatchObject([{ rotatedAt: null }, { rotatedAt: null }])
  })

  test('in its grace period it makes nothing that outlives it', async () => {
    const old = await newKey()
    const next = await seller.create(rotation(old), { graceSeconds: 600 })
    const { expiresAt } = (await seller.get(`${keys}/${old.id}`)).data

    expect((await as(old).create(keys, { name: 'Child' })).expiresAt).toBe(expiresAt)
    expect((await as(old).post(keys, { name: 'Child', expiresAt: null })).status).toBe(403)
    expect((await as(old).post(rotation(next))).status).toBe(403)
    expect((await as(old).post(rotation(old))).status).toBe(409)
  })
})

describe('a key that must sign', () => {
  const body = { name: 'Météo ☂' }
  let key
  beforeEach(async () => {
    key = await newKey({ requireSignature: true })
  })

  test('reads unsigned, and its signing secret is shown once and stored encrypted', async () => {
    const listed = await as(key).get(keys)

    expect(listed.data).toMatchObject([{ requireSignature: true }])
    expect(listed.text).not.toContain('signingSecret')
    expect(JSON.stringify(await one.sql('SELECT * FROM api_keys'))).not.toContain(key.signingSecret)
  })

  test('has each signature accepted once across replicas, in either letter case', async () => {
    const headers = signed(key, keys, body)
    const upper = { ...headers, 'farebox-signature': headers['farebox-signature'].toUpperCase() }
    const replies = await Promise.all(
      [one, two].flatMap((server) => [headers, upper].map((each) => as(key, server).post(keys, body, each))),
    )

    expect(replies.map(({ status }) => status).sort()).toEqual([201, 401, 401, 401])
  })

  test('signs the query as it is sent', async () => {
    const path = `${keys}?note=a%20b+c%2c&_rsc=1&flag`

    expect((await as(key).post(path, body, signed(key, path, body))).status).toBe(201)
  })

  test('is refused if the signature is of anything else, or of another time', async () => {
    const wrong = [
      signed(key, keys, { name: 'Other' }),
      signed(key, `${keys}?a=1`, body),
      signed(key, keys, body, { method: 'PATCH' }),
      signed(key, keys, body, { age: 31 }),
      signed(key, keys, body, { age: -90 }),
      signed({ signingSecret: key.secret }, keys, body),
      { ...signed(key, keys, body), 'farebox-timestamp': 'NaN' },
      { ...signed(key, keys, body, { age: 5 }), 'farebox-timestamp': String(Date.now() / 1000) },
    ]

    for (const headers of wrong) expect((await as(key).post(keys, body, headers)).status).toBe(401)
    expect((await as(key).post(keys, body, signed(key, keys, body, { age: 20 }))).status).toBe(201)
  })

  test("works with the manual's snippet", async () => {
    const snippet = /```js\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/keys.md'), 'utf8'))[1]
    const { signedFetch } = await import(`data:text/javascript,${encodeURIComponent(snippet)}`)

    const created = await signedFetch(key, 'POST', one.url + keys, body)
    const { data } = await created.json()
    const revoked = await signedFetch(key, 'DELETE', `${two.url}${keys}/${data.id}`)

    expect([created.status, revoked.status]).toEqual([201, 200])
  })
})
