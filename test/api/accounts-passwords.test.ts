import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { useFarebox } from '../support/farebox'
import { launch, removeDir, runFarebox, type Server, tempDir } from '../support/launch'
import { apiClient, newSeller, PASSWORD } from '../support/seller'
import { startSmtp } from '../support/smtp'
import { latch } from '../support/stand-in'

const NEW = 'a different password'
const smtp = await startSmtp()
afterAll(() => smtp.stop())
const server = useFarebox({ SMTP_URL: smtp.url, MAIL_FROM: 'Pay <pay@example.com>' })

const opens = async (email, password, url = server.url) =>
  !(await apiClient(url).signIn(email, password)).url.includes('error')
const signedIn = async (client) => (await client.get('/api/account')).status === 200
const change = (seller, currentPassword, newPassword = NEW) =>
  seller.post('/api/account/password', { currentPassword, newPassword })
const forgot = (email, url = server.url) => apiClient(url).post('/api/auth/forgot-password', { email })
const reset = (token, password = NEW) => apiClient(server.url).post('/api/auth/reset-password', { token, password })

async function mailFor(email, url = server.url) {
  const before = smtp.to(email).length
  await forgot(email, url)
  await expect.poll(() => smtp.to(email)).toHaveLength(before + 1)
  return smtp.to(email)[before]
}
const tokenFor = async (email) => /#token=(\w+)/.exec((await mailFor(email)).text)[1]

test('a seller sets and clears a name, and nothing else with it', async () => {
  const seller = await newSeller(server.url)

  expect((await seller.patch('/api/account', { name: ' Weather Co ' })).data).toEqual({
    id: seller.id,
    email: seller.email,
    name: 'Weather Co',
    hasPassword: true,
    identities: [],
    createdAt: expect.any(String),
  })
  expect((await seller.patch('/api/account', { name: 'x'.repeat(101) })).error.field).toBe('name')
  expect((await seller.patch('/api/account', { name: '' })).data.name).toBeNull()
})

describe('a change of password', () => {
  test('ends every other login and reset link, and keeps this login', async () => {
    const [seller, bystander] = [await newSeller(server.url), await newSeller(server.url)]
    const other = apiClient(server.url)
    await other.signIn(seller.email)
    const token = await tokenFor(seller.email)

    expect((await change(seller, PASSWORD)).data).toEqual({ loginsEnded: 1 })
    expect(await Promise.all([seller, other, bystander].map(signedIn))).toEqual([true, false, true])
    expect([await opens(seller.email, PASSWORD), await opens(seller.email, NEW)]).toEqual([false, true])
    expect((await reset(token)).error.field).toBe('token')
  })

  test('leaves no login to sign-ins with the old password that race it', async () => {
    const seller = await newSeller(server.url)
    const racers = Array.from({ length: 4 }, () => apiClient(server.url))
    let changed = false
    const racing = racers.map(async (racer) => {
      while (!changed) await racer.signIn(seller.email)
    })
    const reply = await change(seller, PASSWORD)
    changed = true
    await Promise.all(racing)

    expect(reply.status).toBe(200)
    expect(await server.sql('SELECT id FROM logins WHERE user_id = $1', [seller.id])).toHaveLength(1)
  })

  test('needs the current one, and allows ten guesses at it', async () => {
    const seller = await newSeller(server.url)
    expect((await change(seller, PASSWORD, 'short')).error.field).toBe('newPassword')

    const guesses = await Promise.all(Array.from({ length: 13 }, (_, n) => change(seller, `guess ${n}`)))

    expect(guesses.filter(({ error }) => error.field === 'currentPassword')).toHaveLength(10)
    expect((await change(seller, PASSWORD)).status).toBe(429)
    expect(await opens(seller.email, PASSWORD)).toBe(true)
  })
})

describe('a reset by email', () => {
  test('links to the configured origin, and stores no token as sent', async () => {
    const { email, id } = await newSeller(server.url)
    const mail = await mailFor(email, server.url.replace('127.0.0.1', 'localhost'))
    const [, origin, token] = /(\S+)\/reset-password#token=(\w{64})\s/.exec(mail.text)

    expect([origin, mail.from, mail.to]).toEqual([server.url, 'pay@example.com', [email]])
    const rows = await server.sql('SELECT * FROM password_resets WHERE user_id = $1', [id])
    expect(rows).toHaveLength(1)
    expect(JSON.stringify(rows) + server.process.output()).not.toContain(token)
  })

  test('works once among copies and other links used at once, and ends all logins', async () => {
    const seller = await newSeller(server.url)
    const tokens = [await tokenFor(seller.email), await tokenFor(seller.email)]
    expect((await reset(tokens[0], 'short')).error.field).toBe('password')

    const replies = await Promise.all([...tokens, ...tokens, ...tokens].map((token, n) => reset(token, `${NEW} ${n}`)))

    expect(replies.map(({ status }) => status).sort()).toEqual([200, 400, 400, 400, 400, 400])
    expect(await signedIn(seller)).toBe(false)
    expect(await opens(seller.email, `${NEW} ${replies.findIndex(({ data }) => data)}`)).toBe(true)
  })

  test('expires after an hour', async () => {
    const seller = await newSeller(server.url)
    const token = await tokenFor(seller.email)
    await server.sql("UPDATE password_resets SET expires_at = expires_at - interval '1 hour'")

    expect((await reset(token)).error.field).toBe('token')
    expect(await signedIn(seller)).toBe(true)
  })

  test('gives no link to an account without a password', async () => {
    const { id, email } = await newSeller(server.url)
    await server.sql('UPDATE users SET password_hash = NULL WHERE id = $1', [id])

    expect((await mailFor(email)).text).toContain(`${server.url}/sign-in`)
    expect(await server.sql('SELECT 1 FROM password_resets WHERE user_id = $1', [id])).toEqual([])
  })

  test('answers and throttles alike for an unknown email, and never waits for the mail server', async () => {
    const { email } = await newSeller(server.url)
    const { opened, open } = latch()
    const { accept } = smtp
    onTestFinished(() => void Object.assign(smtp, { accept }))
    smtp.accept = () => opened.then(() => Promise.reject(new Error('Mailbox full')))

    for (const status of [202, 202, 202, 202, 202, 429]) {
      const [known, unknown] = [await forgot(email), await forgot('nobody@example.com')]
      expect([known.status, unknown.status, known.data]).toEqual([status, status, unknown.data])
    }
    open()
    await expect.poll(() => server.process.output()).toContain('Mailbox full')
  })
})

describe('farebox reset-password', () => {
  async function command(args, settings, input = '') {
    const run = runFarebox(['reset-password', ...args], settings)
    run.child.stdin.end(input)
    return { code: await run.exited, output: run.output() }
  }

  test('with DATABASE_URL prints a password, or reads one, and ends logins', async () => {
    const seller = await newSeller(server.url)
    const printed = JSON.parse((await command([seller.email.toUpperCase(), '--json'], server.settings)).output)

    expect(printed).toEqual({ email: seller.email, password: expect.any(String), loginsEnded: 1 })
    expect([await signedIn(seller), await opens(seller.email, printed.password)]).toEqual([false, true])
    expect(await command([seller.email, '--password-stdin'], server.settings, `${NEW}\r\n`)).toEqual({
      code: 0,
      output: expect.not.stringContaining(NEW),
    })
    expect(await opens(seller.email, NEW)).toBe(true)
  })

  test.each([
    [['--help'], 0, '--password-stdin'],
    [[], 1, 'Give one email address'],
    [['nobody@example.com'], 1, 'There is no account'],
    [['nobody@example.com', '--password-stdin'], 1, 'at least 8 characters'],
  ])('%j exits with %i', async (args, code, words) => {
    expect(await command(args, server.settings)).toEqual({ code, output: expect.stringContaining(words) })
  })

  test('makes no database in a folder that has none', async () => {
    const DATA_DIR = tempDir()
    onTestFinished(() => removeDir(DATA_DIR))

    expect(await command(['a@example.com'], { DATA_DIR })).toEqual({
      code: 1,
      output: expect.stringContaining('There is no database'),
    })
  })

  describe('with the embedded database', () => {
    let own: Server
    let email: string
    beforeAll(async () => {
      own = await launch({ SANDBOX: 'false' })
      email = (await newSeller(own.url)).email
    })
    afterAll(() => own.stop())
    const generate = async () => /Password: (\w+)/.exec((await command([email], own.settings)).output)[1]

    test('is what a server without SMTP_URL points to, and works while it runs', async () => {
      expect((await forgot(email, own.url)).error.suggestedAction).toContain('farebox reset-password')
      expect(await opens(email, await generate(), own.url)).toBe(true)
    })

    test('works while the server is stopped, and leaves it able to start', async () => {
      await own.signal('SIGINT')
      const password = await generate()
      await own.start()

      expect(await opens(email, password, own.url)).toBe(true)
    })
  })
})
