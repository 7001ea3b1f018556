import { beforeAll, expect, test } from 'vitest'
import { useFarebox } from '../support/farebox'
import { keyClient, newAddress, newSeller } from '../support/seller'

const server = useFarebox()
const ENDPOINT = { path: '/weather', upstreamUrl: 'sample://api/weather', priceUsd: '0.001' }
let seller

beforeAll(async () => {
  seller = await newSeller(server.url)
})

test("a project's changes are logged with from, to and who, unless nothing changed", async () => {
  const { api, id, walletAddress: from } = await seller.newProject()
  const to = newAddress()
  await seller.patch(api, { walletAddress: to, name: 'Weather' })
  await seller.patch(api, { walletAddress: to })
  await seller.patch(api, { isListed: true })
  const { data } = await seller.get(`${api}/audit`)

  expect(data.map(({ action }) => action)).toEqual(['project.updated', 'project.payout_changed', 'project.created'])
  expect(data[1]).toEqual({
    id: expect.stringMatching(/^aud_/),
    action: 'project.payout_changed',
    targetId: id,
    actor: { type: 'user', id: seller.id, name: seller.email },
    details: { walletAddress: { from, to } },
    createdAt: expect.any(String),
  })
})

test('prices, upstreams and keys are logged with the key that changed them, and no secret', async () => {
  const { api } = await seller.newProject()
  const key = await seller.create(`${api}/keys`, { name: 'Agent' })
  const agent = keyClient(server.url, key.secret)
  const { id } = await agent.create(`${api}/endpoints`, { ...ENDPOINT, upstreamHeaders: { 'x-key': 'hush-1' } })
  for (const change of [{ priceUsd: 2 }, { upstreamUrl: 'sample://api' }, { upstreamHeaders: { 'x-key': 'hush-2' } }]) {
    await agent.patch(`${api}/endpoints/${id}`, change)
  }
  await agent.delete(`${api}/endpoints/${id}`)
  const signer = await agent.create(`${api}/keys`, { name: 'Signer', requireSignature: true })
  const next = await agent.create(`${api}/keys/${signer.id}/rotate`)
  await agent.delete(`${api}/keys/${next.id}`)
  const { data, text } = await agent.get(`${api}/audit?pageSize=8`)

  expect(data.toReversed()).toMatchObject([
    { action: 'endpoint.created', targetId: id, details: { priceUsd: '0.00100000', upstreamHeaderNames: ['x-key'] } },
    { action: 'endpoint.price_changed', details: { priceUsd: { from: '0.00100000', to: '2.00000000' } } },
    { action: 'endpoint.updated', details: { upstreamUrl: { from: ENDPOINT.upstreamUrl, to: 'sample://api' } } },
    { action: 'endpoint.updated', details: { path: '/weather', changedHeaders: ['x-key'] } },
    { action: 'endpoint.deleted', targetId: id },
    { action: 'key.created', targetId: signer.id, details: { requireSignature: true } },
    { action: 'key.rotated', targetId: signer.id, details: { successorId: next.id } },
    { action: 'key.revoked', targetId: next.id },
  ])
  for (const { actor } of data) expect(actor).toEqual({ type: 'key', id: key.id, name: 'Agent' })
  for (const secret of ['hush', signer.secret, signer.signingSecret, next.secret]) expect(text).not.toContain(secret)
})

test('the log is paged, and filtered by the start of the action', async () => {
  const { api } = await seller.newProject()
  for (const name of ['a', 'b', 'c']) await seller.create(`${api}/keys`, { name })
  await seller.patch(api, { walletAddress: newAddress() })

  expect(await seller.get(`${api}/audit?action=key.&pageSize=2&page=2`)).toMatchObject({
    data: [{ details: { name: 'a' } }],
    pagination: { total: 3, hasMore: false },
  })
  expect((await seller.get(`${api}/audit?action=project.payout_`)).data).toHaveLength(1)
  expect((await seller.get(`${api}/audit?action=key_`)).data).toEqual([])
})

test('a change whose entry cannot be written does not happen', async () => {
  const { api } = await seller.newProject()
  const endpoint = `${api}/endpoints/${(await seller.create(`${api}/endpoints`, ENDPOINT)).id}`
  const key = `${api}/keys/${(await seller.create(`${api}/keys`, { name: 'Agent' })).id}`
  const state = () =>
    Promise.all(['/api/projects', `${api}/endpoints`, `${api}/keys`].map(async (path) => (await seller.get(path)).data))
  const before = await state()

  await server.sql('ALTER TABLE audit_log ADD CONSTRAINT broken CHECK (false) NOT VALID')
  const replies = await Promise.all([
    seller.post('/api/projects', { name: 'New', walletAddress: newAddress() }),
    seller.patch(api, { walletAddress: newAddress() }),
    seller.post(`${api}/endpoints`, { ...ENDPOINT, path: '/new' }),
    seller.patch(endpoint, { priceUsd: 5 }),
    seller.delete(endpoint),
    seller.post(`${api}/keys`, { name: 'New' }),
    seller.post(`${key}/rotate`),
    seller.delete(key),
  ])
  await server.sql('ALTER TABLE audit_log DROP CONSTRAINT broken')

  expect(new Set(replies.map(({ status }) => status))).toEqual(new Set([500]))
  expect(await state()).toEqual(before)
})
