import { pool } from '@/lib/platform/database'
import { repeat } from '@/lib/platform/repeat'
import { singleton } from '@/lib/platform/singleton'
import { DAY_MS } from './periods'

const FLUSH_MS = 500
/** Traffic spread over thousands of endpoints is counted a few seconds later, and costs no more. */
const ROWS_PER_FLUSH = 250
/** Bounds memory while the database is away. */
const MAX_UNFLUSHED = 100_000

/** The outcome that counts a 402 for a request with no payment. Any other is the reason for a refusal. */
export const OFFERED = 'offered'

interface Count {
  project_id: string
  endpoint_id: string
  day: number
  outcome: string
  count: number
}

const unflushed = singleton('gateCounts', () => {
  repeat('writing gate counts', FLUSH_MS, () => flushGateCounts(ROWS_PER_FLUSH))
  return new Map<string, Count>()
})

function keyOf(endpointId: string, day: number, outcome: string): string {
  return `${endpointId} ${day} ${outcome}`
}

function add(projectId: string, endpointId: string, day: number, outcome: string, count: number): void {
  const counts = unflushed()
  const key = keyOf(endpointId, day, outcome)
  const existing = counts.get(key)
  if (existing) existing.count += count
  else if (counts.size < MAX_UNFLUSHED)
    counts.set(key, { project_id: projectId, endpoint_id: endpointId, day, outcome, count })
}

/** Counts in memory, so that an offer writes no row. A crash loses the counts of its last moments. */
export function countAtGate(projectId: string, endpointId: string, outcome: string): void {
  add(projectId, endpointId, Math.floor(Date.now() / DAY_MS), outcome, 1)
}

/** Writes the counts that have waited longest. */
export async function flushGateCounts(limit = MAX_UNFLUSHED): Promise<void> {
  const rows = [...unflushed().values()].slice(0, limit)
  if (rows.length === 0) return
  for (const row of rows) unflushed().delete(keyOf(row.endpoint_id, row.day, row.outcome))
  try {
    await pool().query(
      `INSERT INTO gate_counts AS c (project_id, day, endpoint_id, outcome, count)
       SELECT project_id, date '1970-01-01' + day, endpoint_id, outcome, count
       FROM json_to_recordset($1) AS t(project_id text, day int, endpoint_id text, outcome text, count bigint)
       WHERE EXISTS (SELECT FROM projects WHERE id = project_id) ORDER BY 1, 2, 3, 4
       ON CONFLICT (project_id, day, endpoint_id, outcome) DO UPDATE SET count = c.count + excluded.count, last_at = now()`,
      [JSON.stringify(rows)],
    )
  } catch (error) {
    for (const row of rows) add(row.project_id, row.endpoint_id, row.day, row.outcome, row.count)
    throw error
  }
}
