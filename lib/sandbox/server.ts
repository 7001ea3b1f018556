import { createServer, type IncomingMessage } from 'node:http'
import { json } from 'node:stream/consumers'
import type { PaymentPayload, PaymentRequirements } from '@x402/core/types'
import type { Address } from 'viem'
import { messageOf } from '@/lib/platform/errors'
import { RpcError } from './anvil'
import { Chain } from './chain'
import { createOperator, type Operator } from './facilitator'
import { sampleReply } from './sample-api'

export interface Sandbox {
  url: string
  exited: Promise<void>
  stop(): Promise<void>
}

interface RpcCall {
  id?: unknown
  method: string
  params?: unknown
}

async function answerRpc(chain: Chain, { id = null, method, params }: RpcCall): Promise<object> {
  try {
    return { jsonrpc: '2.0', id, result: await chain.request(method, params) }
  } catch (error) {
    const { code, data } = error instanceof RpcError ? error : { code: -32603, data: undefined }
    return { jsonrpc: '2.0', id, error: { code, message: messageOf(error), data } }
  }
}

async function answer(chain: Chain, { facilitator, mint }: Operator, request: IncomingMessage): Promise<unknown> {
  const url = new URL(request.url ?? '/', 'http://sandbox')
  if (/^\/sample(\/|$)/.test(url.pathname)) return sampleReply(url, request.headers['farebox-payer'])
  if (url.pathname === '/facilitator/supported') return facilitator.getSupported()
  if (request.method !== 'POST') return undefined
  const body = await json(request)
  if (url.pathname === '/rpc') {
    return Array.isArray(body)
      ? Promise.all(body.map((call) => answerRpc(chain, call)))
      : answerRpc(chain, body as RpcCall)
  }
  if (url.pathname === '/faucet') {
    const { address, units } = body as { address: Address; units: string }
    return { txHash: await mint(address, BigInt(units)) }
  }
  const { paymentPayload, paymentRequirements } = body as {
    paymentPayload: PaymentPayload
    paymentRequirements: PaymentRequirements
  }
  if (url.pathname === '/facilitator/verify') return facilitator.verify(paymentPayload, paymentRequirements)
  if (url.pathname === '/facilitator/settle') return facilitator.settle(paymentPayload, paymentRequirements)
  return undefined
}

/** Starts the chain and, on one loopback port, its RPC, facilitator, faucet and sample API. */
export async function startSandbox(folder: string, port: number): Promise<Sandbox> {
  const chain = await Chain.start(folder)
  const operator = createOperator(chain)
  const server = createServer({ maxHeaderSize: 65_536, keepAliveTimeout: 60_000 }, async (request, response) => {
    const [status, body] = await answer(chain, operator, request).then(
      (result) => (result === undefined ? [404, { error: 'No such route.' }] : [200, result]),
      (error) => [500, { error: messageOf(error) }],
    )
    response.writeHead(status as number, { 'content-type': 'application/json' }).end(JSON.stringify(body, null, 2))
  })
  await new Promise<void>((resolve, reject) => server.once('error', reject).listen(port, '127.0.0.1', resolve))
  return {
    url: `http://127.0.0.1:${port}`,
    exited: chain.exited,
    async stop() {
      server.close()
      server.closeAllConnections()
      await chain.stop()
    },
  }
}
