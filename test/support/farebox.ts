import { randomUUID } from 'node:crypto'
import pg from 'pg'
import { afterAll, beforeAll, inject } from 'vitest'
import { freePort, launch } from './launch'

export const APP_SECRET = 'a secret for tests, and nothing else'

export async function query(url, text, values) {
  const client = new pg.Client({ connectionString: url })
  await client.connect()
  try {
    return (await client.query(text, values)).rows
  } finally {
    await client.end()
  }
}

/** The URL of a new, empty database. */
export async function createDatabase() {
  const name = `test_${randomUUID().replaceAll('-', '')}`
  await query(inject('postgresUrl'), `CREATE DATABASE ${name}`)
  return inject('postgresUrl').replace(/postgres$/, name)
}

/** A server with both doors, on a new database and the shared chain. Base Sepolia is that chain too. */
export async function startFarebox(settings = {}) {
  const sandbox = inject('sandboxUrl')
  const server = await launch({
    APP_SECRET,
    GATEWAY_PORT: String(await freePort()),
    SANDBOX_URL: sandbox,
    FACILITATOR_URL: `${sandbox}/facilitator`,
    RPC_URL_84532: `${sandbox}/rpc`,
    STRIPE_API_URL: 'http://127.0.0.1:9',
    ...settings,
    DATABASE_URL: settings.DATABASE_URL ?? (await createDatabase()),
  })
  return Object.assign(server, { sql: (text, values) => query(server.settings.DATABASE_URL, text, values) })
}

/** A server for the tests of one file or block. `settings` may be a function, run just before it starts. */
export function useFarebox(settings = {}) {
  const handle = {}
  beforeAll(async () => {
    Object.setPrototypeOf(handle, await startFarebox(typeof settings === 'function' ? await settings() : settings))
  })
  afterAll(() => handle.stop?.())
  return handle
}
