import { execFileSync, spawnSync } from 'node:child_process'
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { processStamp } from '@/lib/platform/child'
import { balanceOf, chainAt, decode, newBuyer, pay } from './support/buyer'
import { APP_SECRET, createDatabase, query, startFarebox } from './support/farebox'
import { freePort, launch, ROOT, removeDir, runFarebox, tempDir } from './support/launch'
import { newSeller } from './support/seller'
import { startStandIn } from './support/stand-in'

function descendantsOf(pid) {
  const rows = execFileSync('ps', ['-e', '-o', 'pid=,ppid=']).toString().trim().split('\n')
  const pairs = rows.map((row) => row.trim().split(/\s+/).map(Number))
  const below = (parent) => pairs.filter(([, ppid]) => ppid === parent).flatMap(([child]) => [child, ...below(child)])
  return below(pid)
}

const stillRunning = (pids) => pids.filter((pid) => processStamp(pid))

describe('with the embedded database and sandbox', () => {
  let server
  let seller
  let project
  let endpoint
  let buyer
  let startedAt
  const sales = []

  async function sell() {
    const payment = await buyer.sign(endpoint.url)
    const response = await pay(endpoint.url, payment)
    await response.text()
    expect(response.status).toBe(200)
    // A delivery is recorded just after its last byte, and until then a kill leaves it owed (docs/gate.md).
    await vi.waitFor(async () => expect((await pay(endpoint.url, payment)).status).toBe(402), 30_000)
    sales.push({ payment, txHash: decode(response.headers.get('payment-response')).transaction })
  }

  async function expectAllSales() {
    const { data } = await seller.get(`${project.api}/transactions`)
    expect(data.map((row) => row.txHash).reverse()).toEqual(sales.map((sale) => sale.txHash))
    expect(await balanceOf(server.url, project.walletAddress)).toBe(1000n * BigInt(sales.length))
    for (const { txHash, payment } of sales) {
      expect((await chainAt(server.url).getTransactionReceipt({ hash: txHash })).logs).toHaveLength(2)
      expect((await pay(endpoint.url, payment)).status).toBe(402)
    }
  }

  beforeAll(async () => {
    startedAt = Date.now()
    server = await launch()
    seller = await newSeller(server.url)
    project = await seller.newProject()
    endpoint = await seller.create(`${project.api}/endpoints`, {
      path: '/w',
      upstreamUrl: 'sample://api/weather',
      priceUsd: '0.001',
    })
    buyer = await newBuyer(server.url)
    await sell()
  })
  afterAll(() => server?.stop())

  test('it shows its progress and its URL', () => {
    expect(server.process.output()).toMatch(
      new RegExp(`Starting PostgreSQL.*Applied \\d+ database migration.*ready at ${server.url}`, 's'),
    )
  })

  test('Ctrl-C stops all that it started, and the login, ledger and chain are there on the next start', async () => {
    const started = descendantsOf(server.process.child.pid)
    expect(started.length).toBeGreaterThan(3)

    expect(await server.signal('SIGINT')).toBe(0)

    await expect.poll(() => stillRunning(started)).toEqual([])
    expect(server.process.output()).toMatch(/Stopping \.\.\.\n$/)
    await server.start()
    expect(server.process.output()).not.toMatch(/Installing|Building|Applied/)
    await expectAllSales()
  })

  test('kill -9 of the launcher leaves no process and loses no sale', async () => {
    await sell()
    const started = descendantsOf(server.process.child.pid)

    process.kill(server.process.child.pid, 'SIGKILL')
    await server.start()

    expect(stillRunning(started)).toEqual([])
    await expectAllSales()
  })

  test('kill -9 of every process at once loses no sale, and the next one works', async () => {
    await sell()
    const { pid } = server.process.child

    spawnSync('kill', ['-9', ...[...descendantsOf(pid), pid].map(String)])
    await server.start()

    await expectAllSales()
    await sell()
    await expectAllSales()
  })

  test('a second copy on the same DATA_DIR is refused, and the first goes on', async () => {
    const second = runFarebox(['start'], { ...server.settings, PORT: String(await freePort()) })

    expect(await second.exited).toBe(1)
    expect(second.output()).toMatch(/^DATA_DIR .* is in use by another Farebox \(process \d+\)\.\n$/)
    expect((await fetch(`${server.url}/health`)).status).toBe(200)
  })

  test('it writes nothing into its own folder, and keeps its secrets from other users', async () => {
    await fetch(`${server.url}/sign-in`)

    const written = ['.next', 'dist', 'prisma', 'bin']
      .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(ROOT, folder, name)))
      .filter((path) => !path.includes('/.next/dev') && statSync(path).mtimeMs > startedAt)
    expect(written).toEqual([])
    for (const name of ['app-secret', 'database-password', 'postgres']) {
      expect(statSync(join(server.settings.DATA_DIR, name)).mode & 0o077).toBe(0)
    }
  })

  test('when its database dies it says so and stops, and the next start recovers', async () => {
    const postmaster = Number.parseInt(
      readFileSync(join(server.settings.DATA_DIR, 'postgres/postmaster.pid'), 'utf8'),
      10,
    )

    process.kill(postmaster, 'SIGKILL')

    expect(await server.process.exited).toBe(1)
    expect(server.process.output()).toContain('PostgreSQL stopped unexpectedly')
    await server.start()
    await expectAllSales()
  })
})

describe('it refuses to start, in one line', () => {
  const folder = tempDir()
  afterAll(() => removeDir(folder))

  async function refusal(settings) {
    const run = runFarebox(
      ['start'],
      { PORT: String(await freePort()), DATA_DIR: folder, SANDBOX: 'false', ...settings },
      folder,
    )
    expect(await run.exited).toBe(1)
    expect(run.output().trim().split('\n')).toHaveLength(1)
    return run.output()
  }

  test.each(['PORT', 'GATEWAY_PORT'])('on a taken %s', async (setting) => {
    const other = await startStandIn()
    expect(await refusal({ [setting]: String(other.port) })).toMatch(
      new RegExp(`Port ${other.port} is taken.* ${setting} `),
    )
    await other.stop()
  })

  test.each([
    [{ PORT: 'eighty' }, 'PORT must be a whole number'],
    [{ DATABASE_URL: 'postgresql://127.0.0.1:9/none', APP_SECRET }, 'DATABASE_URL: connect ECONNREFUSED'],
    [{ DATA_DIR: '/dev/null/data' }, 'DATA_DIR /dev/null/data cannot be written'],
    [{ CDP_API_KEY_ID: 'id', CDP_API_KEY_SECRET: 'nonsense' }, 'CDP_API_KEY_SECRET must be'],
  ])('with %o', async (settings, words) => {
    expect(await refusal(settings)).toContain(words)
  })

  test('on a database from a newer version', async () => {
    const server = await startFarebox()
    await server.stop()
    await server.sql(
      "UPDATE _prisma_migrations SET migration_name = '29990101000000_future' WHERE migration_name LIKE '%spine'",
    )

    expect(await refusal({ DATABASE_URL: server.settings.DATABASE_URL, APP_SECRET })).toContain('newer Farebox')
  })

  test('with a bad setting in .env, as Windows saves it', async () => {
    writeFileSync(join(folder, '.env'), Buffer.from('\ufeffSIGNUP=sometimes\r\n', 'utf16le'))

    expect(await refusal({})).toContain('SIGNUP must be open, first or closed')
  })
})

test('with DATABASE_URL it uses that database, which then matches the Prisma schema', async () => {
  const DATABASE_URL = await createDatabase()
  const server = await startFarebox({ DATABASE_URL })
  const { email } = await newSeller(server.url)
  const stored = readdirSync(server.settings.DATA_DIR)
  await server.stop()

  expect(await query(DATABASE_URL, 'SELECT email FROM users')).toEqual([{ email }])
  expect(stored).not.toContain('postgres')
  const args = ['migrate', 'diff', '--from-config-datasource', '--to-schema', 'prisma/schema', '--script']
  const env = { ...process.env, DATABASE_URL, CHECKPOINT_DISABLE: '1' }
  const diff = spawnSync(process.execPath, ['node_modules/prisma/build/index.js', ...args], { cwd: ROOT, env })
  expect(diff.stdout.toString().trim()).toBe('-- This is an empty migration.')
})
