import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { json } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { measure } from '@/bench/support/load'
import { paidRequests } from '@/bench/support/payments'
import { judge, percentile, printTable } from '@/bench/support/report'
import { Rig } from '@/bench/support/rig'
import type { Event } from '@/lib/events/schemas'
import { waitUntil } from '@/lib/platform/child'
import { NETWORK } from '@/test/support/buyer'
import { newSeller } from '@/test/support/seller'

const [PER_SECOND, SECONDS] = [100, 15]
const BACKLOG = 50_000
const KILLED_BACKLOG = 10_000

interface Receiver {
  port: number
  /** Milliseconds from each event to its arrival, by event id. */
  delays: Map<string, number>
  requests: number
}

async function startReceiver(rig: Rig): Promise<Receiver> {
  const receiver = { port: 0, delays: new Map<string, number>(), requests: 0 }
  const server = createServer(async (request, response) => {
    const event = (await json(request).catch(() => undefined)) as Event | undefined
    if (event && !receiver.delays.has(event.id)) receiver.delays.set(event.id, Date.now() - Date.parse(event.timestamp))
    receiver.requests++
    response.writeHead(200, { 'content-length': 0 }).end()
  })
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
  rig.onStop(() => server.close().closeAllConnections())
  return Object.assign(receiver, { port: (server.address() as AddressInfo).port })
}

async function payAtSteadyRate(url: string): Promise<void> {
  const next = await paidRequests(url)
  const began = Date.now()
  const sales: Promise<unknown>[] = []
  for (let n = 0; n < PER_SECOND * SECONDS; n++) {
    await sleep(Math.max(0, began + (n * 1000) / PER_SECOND - Date.now()))
    sales.push(
      measure({
        port: Number(new URL(url).port),
        next,
        expectStatus: 200,
        seconds: 30,
        maxRequests: 1,
        connections: 1,
      }),
    )
  }
  await Promise.all(sales)
}

/** The baseline: the same receiver, posted to with nothing signed or stored. */
async function bareRate({ port }: Receiver): Promise<number> {
  const body = JSON.stringify({ id: 'bare', timestamp: new Date(), data: 'x'.repeat(500) })
  const next = (): string => `POST / HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: ${body.length}\r\n\r\n${body}`
  return (await measure({ port, next, expectStatus: 200, seconds: 3 })).perSecond
}

export function benchWebhooks(): Promise<string[]> {
  return Rig.run(async (rig) => {
    const [instant, receiver] = [await rig.process('instant'), await startReceiver(rig)]
    const { url: DATABASE_URL, sql } = await rig.database()
    const server = await rig.farebox({ DATABASE_URL, FACILITATOR_URL: instant.url, SANDBOX: 'false' })
    const seller = await newSeller(server.url)
    const project = await seller.newProject({ sandbox: false, network: NETWORK })
    await seller.create(`${project.api}/endpoints`, { path: '/item', upstreamUrl: instant.url, priceUsd: '0.001' })
    await seller.create(`${project.api}/webhooks`, {
      url: `http://127.0.0.1:${receiver.port}`,
      eventTypes: ['payment.settled'],
    })
    const arrived = (count: number): Promise<boolean> => waitUntil(() => receiver.delays.size >= count, 180_000)
    const pileUp = async (count: number): Promise<void> => {
      receiver.delays.clear()
      receiver.requests = 0
      const sample = "SELECT project_id, type, data FROM events WHERE type = 'payment.settled' LIMIT 1"
      await sql.query(
        `INSERT INTO events (id, project_id, type, data) SELECT new_id('evt'), e.* FROM (${sample}) e, generate_series(1, $1)`,
        [count],
      )
    }

    await payAtSteadyRate(`${server.gatewayUrl}/pay/${project.slug}/item`)
    const complete = await arrived(PER_SECOND * SECONDS)
    const [p50 = 0, p95 = 0, p99 = 0] = [50, 95, 99].map((share) => percentile([...receiver.delays.values()], share))
    printTable(
      ['Settlement to receiver', 'p50 ms', 'p95 ms', 'p99 ms'],
      [[`${PER_SECOND} payments a second`, p50, p95, p99]],
    )

    await pileUp(BACKLOG)
    const began = performance.now()
    await arrived(BACKLOG)
    const rate = receiver.delays.size / ((performance.now() - began) / 1000)
    printTable(
      ['Draining', 'Requests/s'],
      [
        ['A backlog of 50,000', rate],
        ['Plain POSTs to the same receiver', await bareRate(receiver)],
      ],
    )

    await pileUp(KILLED_BACKLOG)
    await arrived(KILLED_BACKLOG / 3)
    await server.kill()
    await server.start()
    await arrived(KILLED_BACKLOG)
    const lost = KILLED_BACKLOG - receiver.delays.size
    return judge([
      [complete && p95 < 500, `p95 under 500 ms: ${p95}`],
      [rate >= 500, `a backlog drains at 500 a second or more: ${rate.toFixed(0)}`],
      [
        lost === 0,
        `kill -9 in mid-drain loses none: ${lost} lost, ${receiver.requests - receiver.delays.size} sent twice`,
      ],
    ])
  })
}
