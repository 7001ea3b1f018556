import { request } from 'node:http'
import { describe, expect, test } from 'vitest'
import { useFarebox } from '../support/farebox'
import { apiClient, newSeller, PASSWORD } from '../support/seller'

describe('in local mode', () => {
  const server = useFarebox()
  const register = (body) => apiClient(server.url).post('/api/auth/register', body)

  test('a password is stored as an Argon2id hash and never returned', async () => {
    const reply = await register({ email: ' Hash@Example.com ', password: PASSWORD })

    expect(reply.data).toEqual({
      id: expect.stringMatching(/^user_/),
      email: 'hash@example.com',
      name: null,
      createdAt: expect.any(String),
    })
    const [row] = await server.sql('SELECT password_hash FROM users WHERE id = $1', [reply.data.id])
    expect(row.password_hash).toMatch(/^\$argon2id\$v=19\$m=19456,/)
  })

  test.each([
    [{ email: 'nobody', password: PASSWORD }, 'email'],
    [{ password: PASSWORD }, 'email'],
    [{ email: 'short@example.com', password: 'short' }, 'password'],
    [{ email: 'nul\0@example.com', password: PASSWORD }, 'email'],
  ])('%j is refused at its field', async (body, field) => {
    expect((await register(body)).error).toMatchObject({ status: 400, field })
  })

  test('an email is taken in any letter case', async () => {
    const { email } = await newSeller(server.url)

    expect((await register({ email: email.toUpperCase(), password: PASSWORD })).error).toMatchObject({
      status: 409,
      field: 'email',
    })
  })

  test('signing out ends the login, even for a copy of its cookie', async () => {
    const seller = await newSeller(server.url)
    const copy = apiClient(server.url, { cookie: seller.cookie() })
    expect((await copy.get('/api/auth/session')).user.email).toBe(seller.email)

    await seller.authForm('signout')

    expect((await copy.get('/api/projects')).status).toBe(401)
    expect((await copy.get('/api/auth/session')).user).toBeUndefined()
  })

  test('after ten wrong passwords, sent at once or with forged addresses, the right one must wait too', async () => {
    const { email } = await newSeller(server.url)
    const guess = (n, password) =>
      apiClient(server.url, { 'x-forwarded-for': `198.51.100.${n}`, 'x-farebox-client-ip': `198.51.100.${n}` }).signIn(
        email,
        password,
      )

    const replies = await Promise.all(Array.from({ length: 15 }, (_, n) => guess(n, `wrong guess ${n}`)))

    expect(replies.filter(({ url }) => url.includes('CredentialsSignin'))).toHaveLength(10)
    expect((await guess(99, PASSWORD)).url).toContain('TooManyAttempts')
  })

  test('signing in often with the right password is not throttled', async () => {
    const seller = await newSeller(server.url)

    for (let n = 0; n < 12; n++) expect((await seller.signIn(seller.email)).url).not.toContain('error')
  })

  test('a signed-out visitor to the dashboard is sent to sign-in, on the same host', async () => {
    const { status, headers } = await apiClient(server.url).get('/dashboard/projects?a=1')

    expect(status).toBe(307)
    expect(new URL(headers.get('location'), server.url).href).toBe(
      `${server.url}/sign-in?callbackUrl=%2Fdashboard%2Fprojects%3Fa%3D1`,
    )
  })

  test.each([
    ['localhost', 200],
    ['[::1]', 200],
    ['rebound.example', 403],
    ['localhost.example', 403],
  ])('the host name %s gets %i', async (name, status) => {
    const headers = { host: `${name}:${server.settings.PORT}` }
    const reply = await new Promise((resolve) => request(`${server.url}/api/auth/csrf`, { headers }, resolve).end())

    expect(reply.resume().statusCode).toBe(status)
  })
})

describe('with PUBLIC_URL', () => {
  const server = useFarebox({ PUBLIC_URL: 'https://pay.example.com' })

  test('of several visitors at once only the first gets an account, with secure cookies and strict defaults', async () => {
    const client = apiClient(server.url)
    const register = (n) => client.post('/api/auth/register', { email: `${n}@example.com`, password: PASSWORD })
    const replies = await Promise.all([1, 2, 3, 4, 5].map(register))
    expect(replies.map(({ status }) => status).sort()).toEqual([201, 403, 403, 403, 403])

    await client.signIn(replies.find(({ data }) => data).data.email)
    expect(client.cookie()).toContain('__Secure-next-auth.session-token')
    const project = await client.create('/api/projects', { name: 'Live', walletAddress: `0x${'1'.repeat(40)}` })
    expect(project.baseUrl).toBe('https://pay.example.com/pay/live')
    const local = await client.post(`/api/projects/${project.id}/endpoints`, {
      path: '/a',
      priceUsd: 1,
      upstreamUrl: 'http://127.0.0.1:9',
    })
    expect(local.error).toMatchObject({
      field: 'upstreamUrl',
      message: expect.stringContaining('ALLOW_PRIVATE_TARGETS'),
    })
    expect((await client.post('/api/sandbox/faucet', { address: project.walletAddress })).status).toBe(404)
  })
})
