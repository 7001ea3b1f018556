// A facilitator that approves everything at once, and an upstream with a small JSON reply.
import { createServer } from 'node:http'
import { serve } from './serve'

const NETWORK = 'eip155:84532'
const REPLIES: Record<string, string> = {
  '/supported': JSON.stringify({
    kinds: [{ x402Version: 2, scheme: 'exact', network: NETWORK }],
    extensions: [],
    signers: {},
  }),
  '/verify': JSON.stringify({ isValid: true }),
  '/settle': JSON.stringify({ success: true, transaction: `0x${'ab'.repeat(32)}`, network: NETWORK }),
}
const GOODS = JSON.stringify({ city: 'Lisbon', temperatureC: 19, sky: 'clear' })
let settled = 0

serve(
  createServer((request, response) => {
    let body = REPLIES[request.url ?? ''] ?? GOODS
    // A hash of its own for each, as indexes see in real use.
    if (request.url === '/settle')
      body = body.replace('abababab', (Math.imul(++settled, 2654435761) >>> 0).toString(16).padStart(8, '0'))
    request.resume()
    response.writeHead(200, { 'content-type': 'application/json', 'content-length': body.length }).end(body)
  }),
)
