// The door through middleware.ts.
//
// Next changes what passes through middleware. It redirects `//` and trailing slashes, re-encodes the
// query, buffers the body and cuts it at 10 MB; on the way back it drops `Content-Encoding` and a
// redirect's body, fails on a relative `Location`, and obeys `x-middleware-*`. So our server sets the
// real request aside and shows Next a ticket for it, and the reply's headers go straight to Node.
import type { IncomingMessage, ServerResponse } from 'node:http'
import { Readable } from 'node:stream'
import { gate } from '@/lib/gate/gate'
import { type GateReply, type GateRequest, gateRequestOf } from '@/lib/gate/request'
import { singleton } from '@/lib/platform/singleton'

const TICKET_HEADER = 'x-farebox-ticket'
const BODILESS = [204, 205, 304]

const waiting = singleton('tickets', () => new Map<string, { request: GateRequest; response: ServerResponse }>())

/** Called by the server before Next sees a request under `/pay/`. */
export function setAside(incoming: IncomingMessage, response: ServerResponse): void {
  const request = gateRequestOf(incoming, response)
  waiting().set(request.id, { request, response })
  request.connection.onClose(() => waiting().delete(request.id))
  incoming.method = 'GET'
  incoming.url = '/pay/ticket'
  incoming.headers = { host: incoming.headers.host, [TICKET_HEADER]: request.id }
}

function webStream(source: Readable): ReadableStream<Uint8Array> {
  const chunks: AsyncIterator<Buffer> = source[Symbol.asyncIterator]()
  return new ReadableStream({
    // Next sends the headers with the first chunk, and an event stream may be silent at first.
    start: (controller) => controller.enqueue(new Uint8Array(0)),
    async pull(controller) {
      const next = await chunks.next()
      if (next.done) controller.close()
      else controller.enqueue(next.value)
    },
    cancel: () => void source.destroy(),
  })
}

function bodyOf({ status, body }: GateReply): BodyInit | null {
  if (BODILESS.includes(status) || body === undefined) return null
  // Given bytes, a Response adds no Content-Type of its own.
  return body instanceof Readable ? webStream(body) : new Uint8Array(Buffer.from(body))
}

export async function middlewareDoor(ticketed: Request): Promise<Response> {
  const aside = waiting().get(ticketed.headers.get(TICKET_HEADER) ?? '')
  if (!aside) return new Response('No such paid route.', { status: 404 })
  waiting().delete(aside.request.id)
  const reply = await gate(aside.request)
  if (typeof reply.body === 'string') reply.headers['content-length'] = String(Buffer.byteLength(reply.body))
  for (const [name, value] of Object.entries(reply.headers)) aside.response.setHeader(name, value)
  return new Response(bodyOf(reply), { status: reply.status })
}
