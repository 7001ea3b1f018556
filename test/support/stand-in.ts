import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { buffer } from 'node:stream/consumers'

type Call = Pick<IncomingMessage, 'method' | 'url' | 'headers'> & { body: Buffer; closed: boolean }
type Handle = (call: Call, response: ServerResponse) => unknown

/**
 * A loopback server that records each request as `{ method, url, headers, body, closed }`.
 * `handle(call, response)` answers; if it returns a value, that is sent as JSON. It can be replaced at any time.
 */
export async function startStandIn(handle: Handle = () => ({ ok: true })) {
  const standIn = { calls: [] as Call[], handle }
  const server = createServer({ maxHeaderSize: 65_536, keepAliveTimeout: 60_000 }, async (request, response) => {
    const body = await buffer(request).catch(() => undefined)
    if (!body) return
    const call = { method: request.method, url: request.url, headers: request.headers, body, closed: false }
    response.on('close', () => {
      call.closed = true
    })
    standIn.calls.push(call)
    const result = await standIn.handle(call, response)
    if (result === undefined || result === response) return
    response.setHeader('content-type', 'application/json').end(JSON.stringify(result))
  })
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
  const { port } = server.address() as AddressInfo
  return Object.assign(standIn, {
    port,
    url: `http://127.0.0.1:${port}`,
    stop() {
      server.closeAllConnections()
      return new Promise((resolve) => server.close(resolve))
    },
  })
}

/** A promise that a test resolves by hand, to hold a stand-in at one step. */
export function latch() {
  let open!: (value?: unknown) => void
  const opened = new Promise((resolve) => {
    open = resolve
  })
  return { opened, open }
}
