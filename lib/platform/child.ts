import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { type AddressInfo, createServer } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'

export interface Child {
  readonly running: boolean
  exited: Promise<void>
  /** The end of what it printed. */
  output(): string
  stop(): Promise<void>
}

/** Signals the child when this process ends, even by `kill -9`: the shell's input closes then. */
function tether(child: ChildProcess, signal: string): void {
  if (process.platform === 'win32' || !child.pid) return
  const script = `read -r line || kill -s ${signal.slice('SIG'.length)} ${child.pid}`
  const shell = spawn('/bin/sh', ['-c', script], { stdio: ['pipe', 'ignore', 'ignore'], detached: true })
  shell.stdin.on('error', () => {})
  child.once('exit', () => shell.stdin.end('\n'))
}

/** Starts a server that cannot outlive this process. It is out of reach of Ctrl-C, so that things stop in order. */
export function startChild(
  command: string,
  args: string[],
  stopSignal: NodeJS.Signals,
  options: SpawnOptions = {},
): Child {
  const child = spawn(command, args, {
    ...options,
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
    windowsHide: true,
  })
  let output = ''
  let running = true
  const keep = (chunk: Buffer | string): void => {
    output = (output + chunk).slice(-4000)
  }
  child.stdout?.on('data', keep)
  child.stderr?.on('data', keep)
  const exited = new Promise<void>((resolve) => {
    child.once('error', (error) => resolve(keep(error.message)))
    // A moment for its last words, which its own children may keep from ever ending.
    child.once('exit', () => setTimeout(resolve, 20))
  }).then(() => {
    running = false
  })
  tether(child, stopSignal)
  return {
    get running() {
      return running
    },
    exited,
    output: () => output.trim(),
    stop: () => {
      child.kill(stopSignal)
      return exited
    },
  }
}

/** Polls until `check` holds, and says whether it did in time. */
export async function waitUntil(check: () => boolean | Promise<boolean>, timeoutMs: number): Promise<boolean> {
  const deadline = Date.now() + timeoutMs
  while (!(await check())) {
    if (Date.now() > deadline) return false
    await sleep(25)
  }
  return true
}

/** Binds a port and lets it go, to learn that it is free. Port 0 finds one. */
export function probePort(port = 0, host = '127.0.0.1'): Promise<number> {
  return new Promise((resolve, reject) => {
    const server = createServer().once('error', reject)
    server.listen(port, host, () => {
      const found = (server.address() as AddressInfo).port
      server.close(() => resolve(found))
    })
  })
}

/** Tells one process from a later one with the same id, where the system can. Undefined if it is not running. */
export function processStamp(pid: number): string | undefined {
  if (!(pid > 0)) return undefined
  try {
    if (process.platform !== 'linux') return String(process.kill(pid, 0))
    const [state, ...fields] = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ')
    return state === 'Z' ? undefined : fields[18]
  } catch {
    return undefined
  }
}
