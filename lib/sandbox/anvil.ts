import { createRequire } from 'node:module'
import { type Child, probePort, startChild, waitUntil } from '@/lib/platform/child'
import { SetupError } from '@/lib/platform/config'
import { exchange } from '@/lib/platform/exchange'
import { operatorClient } from '@/lib/platform/outbound'

/** A JSON-RPC error, as the node gave it. */
export class RpcError extends Error {
  constructor(
    readonly code: number,
    message: string,
    readonly data?: unknown,
  ) {
    super(message)
  }
}

export type Rpc = <T = unknown>(method: string, params?: unknown) => Promise<T>

export interface Anvil {
  child: Child
  rpc: Rpc
}

// The package's own launcher would put a second Node process in between.
function binary(): string {
  const arch = process.arch === 'x64' ? 'amd64' : process.arch
  const file = `@foundry-rs/anvil-${process.platform}-${arch}/bin/anvil${process.platform === 'win32' ? '.exe' : ''}`
  try {
    return createRequire(import.meta.url).resolve(file)
  } catch {
    throw new SetupError(
      `The sandbox chain has no build for ${process.platform} on ${process.arch}. Set SANDBOX=false.`,
    )
  }
}

/** Starts anvil on a free loopback port. `home` takes whatever it would write to the user's home folder. */
export async function startAnvil(home: string, args: string[]): Promise<Anvil> {
  const port = await probePort()
  const child = startChild(binary(), ['--port', String(port), '--quiet', '--no-cors', ...args], 'SIGKILL', {
    cwd: home,
    env: { HOME: home, NODE_ENV: 'production' },
  })
  const rpc: Rpc = async (method, params = []) => {
    const { text } = await exchange(operatorClient(), {
      origin: `http://127.0.0.1:${port}`,
      path: '/',
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }),
      timeoutMs: 60_000,
      maxBytes: 500_000_000,
    })
    const { result, error } = JSON.parse(text)
    if (error) throw new RpcError(error.code, error.message, error.data)
    return result
  }
  const answers = (): Promise<boolean> => rpc('eth_chainId').then(Boolean, () => !child.running)
  if (!(await waitUntil(answers, 120_000)) || !child.running) {
    await child.stop()
    throw new SetupError(`The sandbox chain did not start: ${child.output().split('\n')[0]}`)
  }
  return { child, rpc }
}
