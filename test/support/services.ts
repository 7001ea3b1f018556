import { join } from 'node:path'
import { startPostgres } from '@/bin/postgres'
import { startSandbox } from '@/lib/sandbox/server'
import { freePort, removeDir, tempDir } from './launch'

/** One PostgreSQL and one chain for all integration tests. Each file gets its own database and server. */
export default async function start({ provide }) {
  const folder = tempDir()
  const postgres = await startPostgres(folder)
  const sandbox = await startSandbox(join(folder, 'sandbox'), await freePort())
  provide('postgresUrl', postgres.url)
  provide('sandboxUrl', sandbox.url)
  return async () => {
    await Promise.all([sandbox.stop(), postgres.stop()])
    removeDir(folder)
  }
}
