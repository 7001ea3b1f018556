import { getAddress } from 'viem'
import type { Seller } from '@/lib/accounts/actor'
import { DAY_MS } from '@/lib/analytics/periods'
import { rebuildRollups } from '@/lib/analytics/rollups'
import { createEndpoint } from '@/lib/endpoints/service'
import { SAMPLE_UPSTREAM_URL } from '@/lib/endpoints/upstream'
import { type History, inventPayments } from '@/lib/payments/invented'
import { db, pool } from '@/lib/platform/database'
import type { Project } from '@/lib/platform/generated/client'
import { randomHex } from '@/lib/platform/ids'
import { publicOrigin } from '@/lib/platform/origin'
import { createProject } from '@/lib/projects/service'

const HOUR_MS = 3_600_000

const ENDPOINTS = [
  { path: '/weather', method: 'GET', micros: 1000n, latencyMs: 45, weight: 30 },
  { path: '/forecast/*', method: 'GET', micros: 5000n, latencyMs: 120, weight: 22 },
  { path: '/geocode', method: 'GET', micros: 2000n, latencyMs: 30, weight: 16 },
  { path: '/air-quality', method: 'GET', micros: 3000n, latencyMs: 70, weight: 10 },
  { path: '/history/*', method: 'GET', micros: 20_000n, latencyMs: 380, weight: 9 },
  { path: '/alerts', method: 'GET', micros: 2500n, latencyMs: 55, weight: 7 },
  { path: '/route-weather', method: 'POST', micros: 50_000n, latencyMs: 640, weight: 5 },
  { path: '/climate-report', method: 'POST', micros: 250_000n, latencyMs: 1900, weight: 1 },
] as const

export interface DemoSize {
  payments: number
  wallets: number
  days: number
}

/** A business that grows, with slow weekends and nights. */
function countsBefore(payments: number, start: Date, hours: number): number[] {
  const moods = Array.from({ length: Math.ceil(hours / 24) + 1 }, () => 0.85 + 0.3 * Math.random())
  let sum = 0
  const running = Array.from({ length: hours }, (_, hour) => {
    const time = new Date(+start + hour * HOUR_MS)
    const daily = 1 + 0.5 * Math.sin(((time.getUTCHours() - 9) / 24) * 2 * Math.PI)
    sum +=
      (0.4 + hour / hours) * daily * (time.getUTCDay() % 6 === 0 ? 0.7 : 1) * (moods[Math.floor(hour / 24)] as number)
    return sum
  })
  return [0, ...running.map((part) => Math.round((part / sum) * payments))]
}

async function addEndpoints(project: Project, user: Seller): Promise<History['endpoints']> {
  const picks: History['endpoints'] = []
  for (const { path, method, micros, latencyMs, weight } of ENDPOINTS) {
    const input = { path, methods: [method], priceUsd: micros, upstreamUrl: SAMPLE_UPSTREAM_URL }
    const { id } = await createEndpoint(project, { type: 'user', user }, input, publicOrigin())
    picks.push(...Array(weight).fill({ id, path, method, micros: micros.toString(), latencyMs }))
  }
  return picks
}

async function inventOffers(projectId: string): Promise<void> {
  await pool().query(
    `INSERT INTO gate_counts (project_id, day, endpoint_id, outcome, count)
     SELECT $1, day, endpoint_id, outcome, round(paid * (ratio + spread * (hashtext(endpoint_id) & 255) / 255))
     FROM (SELECT day, endpoint_id, sum(count) AS paid FROM payment_days WHERE project_id = $1 GROUP BY 1, 2) days,
       (VALUES ('offered', 1.2, 0.9), ('insufficient_funds', 0.02, 0.03), ('payment_already_used', 0.005, 0.01),
         ('authorization_expiring', 0.002, 0.006)) AS outcomes(outcome, ratio, spread)
     ON CONFLICT DO NOTHING`,
    [projectId],
  )
}

/** Makes a sandbox project that says it is a demo, and its history. `fillRollups` completes it. */
export async function createDemo(user: Seller, size: DemoSize, onProgress: (done: number) => void): Promise<Project> {
  const address = (): `0x${string}` => getAddress(`0x${randomHex(20)}`)
  const description = 'A demo. Its history was generated, and is on no chain.'
  const fields = { name: 'Demo (generated data)', description, sandbox: true, walletAddress: address() }
  const { id } = await createProject(user, fields, publicOrigin())
  const project = await db().project.findUniqueOrThrow({ where: { id } })
  const end = new Date(Date.now() - 10_000)
  const start = new Date(+end - size.days * DAY_MS)
  const history = {
    start,
    end,
    count: size.payments,
    countsBefore: countsBefore(size.payments, start, size.days * 24),
    wallets: Array.from({ length: size.wallets }, address),
    endpoints: await addEndpoints(project, user),
  }
  await inventPayments(project, history, onProgress)
  return project
}

export async function fillRollups({ id }: Project): Promise<void> {
  await pool().query('ANALYZE payments')
  await rebuildRollups(id)
  await inventOffers(id)
}
