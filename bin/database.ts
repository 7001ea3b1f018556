import { fileURLToPath } from 'node:url'
import pg from 'pg'
import { SetupError } from '@/lib/platform/config'
import { connectionOptions } from '@/lib/platform/database'
import { messageOf } from '@/lib/platform/errors'
import { migrate } from '@/lib/platform/migrate'

const MIGRATIONS = fileURLToPath(new URL('../prisma/migrations', import.meta.url))

/** Brings the database up to this version, and returns the migrations that it took. */
export async function migrateDatabase(): Promise<string[]> {
  let client: pg.Client
  try {
    client = new pg.Client(connectionOptions()).on('error', () => {})
    await client.connect()
  } catch (error) {
    throw new SetupError(`Cannot connect to the database of DATABASE_URL: ${messageOf(error)}.`)
  }
  try {
    return await migrate(client, MIGRATIONS)
  } catch (error) {
    throw error instanceof SetupError ? error : new SetupError(`Could not migrate the database: ${messageOf(error)}.`)
  } finally {
    await client.end()
  }
}
