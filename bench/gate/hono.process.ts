// The baseline: the official x402 middleware in front of Hono's proxy. It stores nothing.
import type { Server } from 'node:http'
import { createAdaptorServer } from '@hono/node-server'
import { HTTPFacilitatorClient } from '@x402/core/server'
import { ExactEvmScheme } from '@x402/evm/exact/server'
import { paymentMiddleware, x402ResourceServer } from '@x402/hono'
import { Hono } from 'hono'
import { proxy } from 'hono/proxy'
import { serve } from '@/bench/support/serve'

const [standIn = '', payTo = ''] = process.argv.slice(2)
const network = 'eip155:84532'
const payments = new x402ResourceServer(new HTTPFacilitatorClient({ url: standIn })).register(
  network,
  new ExactEvmScheme(),
)

const app = new Hono()
  .use(paymentMiddleware({ 'GET /item': { accepts: { scheme: 'exact', price: '$0.001', network, payTo } } }, payments))
  .get('/item', () => proxy(`${standIn}/item`))

serve(createAdaptorServer({ fetch: app.fetch }) as Server)
