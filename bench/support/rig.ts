import { execFileSync, fork } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import pg from 'pg'
import { startPostgres } from '@/bin/postgres'
import { freePort, launch, removeDir, type Server, tempDir } from '@/test/support/launch'

/** What a benchmark has started, so that all of it stops however the run ends. */
export class Rig {
  private readonly stops: (() => unknown)[] = []
  readonly folder = tempDir()

  static async run<T>(work: (rig: Rig) => Promise<T>): Promise<T> {
    const rig = new Rig()
    try {
      return await work(rig)
    } finally {
      for (const stop of rig.stops.reverse()) await stop()
      removeDir(rig.folder)
    }
  }

  onStop(stop: () => unknown): void {
    this.stops.push(stop)
  }

  /** The embedded PostgreSQL as `npm start` runs it, with fsync and synchronous commit on. */
  async database(): Promise<{ url: string; sql: pg.Pool }> {
    const postgres = await startPostgres(this.folder)
    const sql = new pg.Pool({ connectionString: postgres.url }).on('error', () => {})
    this.stops.push(postgres.stop, () => sql.end())
    return { url: postgres.url, sql }
  }

  async farebox(settings: Record<string, string>): Promise<Server> {
    const own = { APP_SECRET: 'a secret for benchmarks, and nothing else', GATEWAY_PORT: String(await freePort()) }
    const server = await launch({ ...own, ...settings })
    this.stops.push(server.stop)
    return server
  }

  /** Runs a `*.process.ts` file, which sends the port that it listens on. */
  async process(name: string, args: string[] = []): Promise<{ port: number; url: string; pid: number }> {
    const child = fork(join(import.meta.dirname, `${name}.process.js`), args)
    this.stops.push(() => child.kill())
    const [port] = await once(child, 'message')
    return { port, url: `http://127.0.0.1:${port}`, pid: child.pid as number }
  }
}

/** Resident megabytes of a process and the Node processes that it started. */
export function residentMb(pid: number | undefined): number {
  const rows = execFileSync('ps', ['-e', '-o', 'pid=,ppid=,rss=,args=']).toString().trim().split('\n')
  const sizes = rows.map((row) => {
    const [own, parent, kilobytes, command = ''] = row.trim().split(/\s+/)
    const counts = Number(own) === pid || (Number(parent) === pid && /node|next/.test(command.split('/').at(-1) ?? ''))
    return counts ? Number(kilobytes) / 1024 : 0
  })
  return sizes.reduce((sum, size) => sum + size, 0)
}
