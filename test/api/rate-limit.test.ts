import { expect, test } from 'vitest'
import { useReplicas } from '../support/replicas'
import { apiClient, keyClient, newSeller } from '../support/seller'

const LIMIT = 10
const servers = useReplicas({ API_RATE_LIMIT: String(LIMIT) })

const burst = (count, get) => Promise.all(Array.from({ length: count }, (_, index) => get(servers[index % 2].url)))
const figure = ({ headers }, name) => Number(headers.get(`x-ratelimit-${name}`))

test("two replicas share one count for each key, which spends nobody else's", async () => {
  const seller = await newSeller(servers[0].url)
  const { api } = await seller.newProject()
  const [busy, quiet] = await burst(2, () => seller.create(`${api}/keys`, { name: 'Agent' }))

  const replies = await burst(LIMIT + 6, (url) => keyClient(url, busy.secret).get(`${api}/endpoints`))
  const served = replies.filter(({ status }) => status === 200)
  const refused = replies.filter(({ status }) => status === 429)

  expect(served.map((reply) => figure(reply, 'remaining')).sort()).toEqual([...Array(LIMIT).keys()])
  expect(refused).toHaveLength(6)
  expect(refused[0].error).toMatchObject({ code: 'RATE_LIMITED', retryable: true })
  expect(Number(refused[0].headers.get('retry-after'))).toBeGreaterThan(0)
  for (const reply of replies) {
    expect(figure(reply, 'limit')).toBe(LIMIT)
    expect(figure(reply, 'reset')).toBeGreaterThan(Date.now() / 1000)
  }
  const missing = await keyClient(servers[1].url, quiet.secret).get(`${api}/endpoints/none`)
  expect([missing.status, figure(missing, 'remaining')]).toEqual([404, LIMIT - 1])
  expect((await seller.get(api)).status).toBe(200)
})

test('a seller has one count too, which starts again when its minute is over', async () => {
  const seller = await newSeller(servers[0].url)

  const replies = await burst(LIMIT + 2, (url) => apiClient(url, { cookie: seller.cookie() }).get('/api/projects'))
  expect(replies.filter(({ status }) => status === 429)).toHaveLength(2)

  await servers[0].sql('UPDATE rate_limits SET expire = expire - 60000')
  expect((await seller.get('/api/projects')).status).toBe(200)
})
