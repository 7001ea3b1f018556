import { createHash, randomUUID } from 'node:crypto'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import type pg from 'pg'
import { SetupError } from './config'

const MIGRATION_LOCK = 402_0001
const OLDEST_POSTGRES = 150_000

// Prisma's own table, so that `prisma migrate status` and `deploy` agree with what is applied here.
const HISTORY = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id varchar(36) PRIMARY KEY, checksum varchar(64) NOT NULL, finished_at timestamptz,
  migration_name varchar(255) NOT NULL, logs text, rolled_back_at timestamptz,
  started_at timestamptz NOT NULL DEFAULT now(), applied_steps_count integer NOT NULL DEFAULT 0)`

/**
 * Applies the Prisma migrations that the database lacks, all or none, and returns their names.
 * The Prisma CLI would add seconds to every start and needs an engine download.
 */
export async function migrate(client: pg.ClientBase, folder: string): Promise<string[]> {
  const version = await client.query<{ server_version_num: string }>('SHOW server_version_num')
  if (Number(version.rows[0]?.server_version_num) < OLDEST_POSTGRES) {
    throw new SetupError('Bad setting: DATABASE_URL must name PostgreSQL 15 or later.')
  }
  await client.query('BEGIN')
  try {
    // Replicas that start together wait here, and then find nothing to do.
    await client.query('SELECT pg_advisory_xact_lock($1)', [MIGRATION_LOCK])
    const applied = await applyMissing(client, folder)
    await client.query('COMMIT')
    return applied
  } catch (error) {
    await client.query('ROLLBACK')
    throw error
  }
}

async function applyMissing(client: pg.ClientBase, folder: string): Promise<string[]> {
  await client.query(HISTORY)
  const { rows } = await client.query<{ name: string }>(
    'SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL',
  )
  const known = readdirSync(folder).filter((name) => /^\d/.test(name))
  const unknown = rows.find((row) => !known.includes(row.name))
  if (unknown) throw new SetupError(`The database is from a newer Farebox (migration ${unknown.name}). Upgrade first.`)

  const missing = known.filter((name) => !rows.some((row) => row.name === name)).sort()
  for (const name of missing) {
    const sql = readFileSync(join(folder, name, 'migration.sql'), 'utf8')
    await client.query(sql)
    await client.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, clock_timestamp(), 1)`,
      [randomUUID(), createHash('sha256').update(sql).digest('hex'), name],
    )
  }
  return missing
}
