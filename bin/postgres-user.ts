import { type SpawnOptions, spawnSync } from 'node:child_process'
import { SetupError } from '@/lib/platform/config'

export interface Command {
  command: string
  args: string[]
  options: SpawnOptions
}

/** Who runs the embedded PostgreSQL. */
export interface PostgresUser {
  /** Undefined when that is the current user. */
  ids?: { uid: number; gid: number }
  command(program: string, args: string[]): Command
}

function idsOf(name: string): PostgresUser['ids'] {
  const [uid, gid] = ['-u', '-g'].map((flag) => Number.parseInt(spawnSync('id', [flag, name]).stdout?.toString(), 10))
  return uid && gid ? { uid, gid } : undefined
}

/**
 * PostgreSQL refuses to run as root, so root hands it to `postgres` or `nobody`. That user often
 * cannot enter the folders above (`/root`, or one from `mktemp`). Their modes are not ours to
 * change, so it then keeps root's right to pass through them.
 */
export function postgresUser(mustReach: string[]): PostgresUser {
  const base = { cwd: '/', env: { PATH: process.env.PATH, LC_ALL: 'C', TZ: 'UTC', NODE_ENV: 'production' as const } }
  if (process.getuid?.() !== 0) return { command: (command, args) => ({ command, args, options: base }) }
  const ids = idsOf('postgres') ?? idsOf('nobody')
  if (!ids)
    throw new SetupError(
      'As root, the embedded database needs a user named postgres or nobody. Add one, or set DATABASE_URL.',
    )

  const withCapability = (name: string): PostgresUser['command'] => {
    const user = [`--reuid=${ids.uid}`, `--regid=${ids.gid}`, '--clear-groups', '--securebits=+no_setuid_fixup']
    const kept = [`--inh-caps=-all,+${name}`, `--ambient-caps=+${name}`]
    return (program, args) => ({ command: 'setpriv', args: [...user, ...kept, program, ...args], options: base })
  }
  const ways: PostgresUser['command'][] = [
    (command, args) => ({ command, args, options: { ...base, ...ids } }),
    withCapability('dac_read_search'),
    // Containers usually lack the narrower one.
    withCapability('dac_override'),
  ]
  const command = ways.find((way) => {
    const probe = way('/bin/sh', ['-c', 'for folder; do cd "$folder" || exit 1; done', 'sh', ...mustReach])
    return spawnSync(probe.command, probe.args, probe.options).status === 0
  })
  if (command) return { ids, command }
  throw new SetupError(
    `The database's user cannot reach ${mustReach.join(' or ')}. Move DATA_DIR, or run as an ordinary user.`,
  )
}
