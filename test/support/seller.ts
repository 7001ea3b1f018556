import { randomUUID } from 'node:crypto'
import { generatePrivateKey, privateKeyToAddress } from 'viem/accounts'

type Fields = Record<string, string>

export const PASSWORD = 'correct horse battery'

export function newAddress() {
  return privateKeyToAddress(generatePrivateKey())
}

/** A caller of the API that keeps cookies. Each verb gives `{ status, headers, data, error, pagination, text }`. */
export function apiClient(baseUrl: string, headers: Fields = {}) {
  const cookies = new Map()
  async function call(method: string, path: string, body?: unknown, more: Fields = {}) {
    const raw = typeof body === 'string' || body instanceof URLSearchParams || body instanceof Uint8Array
    const response = await fetch(baseUrl + path, {
      method,
      redirect: 'manual',
      body: raw ? (body as BodyInit) : JSON.stringify(body),
      headers: {
        ...(body instanceof URLSearchParams ? {} : { 'content-type': 'application/json' }),
        cookie: client.cookie(),
        ...headers,
        ...more,
      },
    })
    for (const line of response.headers.getSetCookie()) cookies.set(line.split('=')[0], /=([^;]*)/.exec(line)?.[1])
    const text = await response.text()
    const json = response.headers.get('content-type')?.includes('json') && text ? JSON.parse(text) : {}
    return { ...json, status: response.status, headers: response.headers, text }
  }
  const client = {
    call,
    cookie: () => [...cookies].map((pair) => pair.join('=')).join('; '),
    get: (path: string, more?: Fields) => call('GET', path, undefined, more),
    post: (path: string, body?: unknown, more?: Fields) => call('POST', path, body, more),
    patch: (path: string, body?: unknown, more?: Fields) => call('PATCH', path, body, more),
    delete: (path: string, more?: Fields) => call('DELETE', path, undefined, more),
    /** Posts one of next-auth's forms. */
    async authForm(path: string, fields: Fields = {}) {
      const { csrfToken } = await client.get('/api/auth/csrf')
      return client.post(`/api/auth/${path}`, new URLSearchParams({ csrfToken, json: 'true', ...fields }))
    },
    signIn: (email: string, password = PASSWORD) => client.authForm('callback/credentials', { email, password }),
    /** Posts, and gives the `data` of a 201. */
    async create(path: string, body: unknown) {
      const reply = await client.post(path, body)
      if (reply.status !== 201) throw new Error(`POST ${path} gave ${reply.status}: ${reply.text}`)
      return reply.data
    },
  }
  return client
}

export function keyClient(baseUrl: string, secret: string) {
  return apiClient(baseUrl, { authorization: `Bearer ${secret}` })
}

/** A new seller, signed in. */
export async function newSeller(baseUrl: string) {
  const client = apiClient(baseUrl)
  const email = `${randomUUID()}@example.com`
  const { id } = await client.create('/api/auth/register', { email, password: PASSWORD })
  await client.signIn(email)
  return Object.assign(client, {
    id,
    email,
    /** A sandbox project with a payout address of its own. `api` is the path below which its routes are. */
    async newProject(fields = {}) {
      const defaults = { name: 'Weather', slug: randomUUID(), walletAddress: newAddress(), sandbox: true }
      const project = await client.create('/api/projects', { ...defaults, ...fields })
      return { ...project, api: `/api/projects/${project.id}` }
    },
  })
}
