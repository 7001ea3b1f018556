import { ledgerPool } from '@/lib/payments/sql'
import { batched } from '@/lib/platform/batch'
import { pool } from '@/lib/platform/database'
import type { Pass } from '@/lib/platform/generated/client'
import { repeat } from '@/lib/platform/repeat'
import { singleton } from '@/lib/platform/singleton'

const FLUSH_MS = 1000

/** A call was taken, with how many are left, or it was refused for want of one of these. */
export type Spent = { left: number | null } | { lacks: 'pass' | 'calls' | 'minute' | 'day' }

type Room = Record<'calls' | 'minute' | 'day', number | null> & { id: string; granted: number }

const usedIn = (span: string): string =>
  `CASE WHEN last_used_at >= date_trunc('${span}', now()) THEN used_in_${span} ELSE 0 END`

// `least` passes over a limit that is null.
const TAKE = `WITH room AS (
    SELECT id, wanted, (calls - calls_used)::int AS calls, requests_per_minute - ${usedIn('minute')} AS minute,
      requests_per_day - ${usedIn('day')} AS day
    FROM unnest($1::text[], $2::int[]) AS asked(id, wanted) JOIN passes USING (id)
    WHERE revoked_at IS NULL ORDER BY id FOR NO KEY UPDATE OF passes),
  given AS (SELECT *, greatest(0, least(wanted, calls, minute, day)) AS granted FROM room),
  taken AS (
    UPDATE passes SET calls_used = calls_used + granted, used_in_minute = ${usedIn('minute')} + granted,
      used_in_day = ${usedIn('day')} + granted, last_used_at = greatest(last_used_at, now())
    FROM given WHERE passes.id = given.id AND granted > 0)
  SELECT id, granted, calls, minute, day FROM given`

function tallied(ids: string[]): Map<string, number> {
  const counts = new Map<string, number>()
  for (const id of ids) counts.set(id, (counts.get(id) ?? 0) + 1)
  return counts
}

function takeOne(room: Room | undefined): Spent {
  if (!room) return { lacks: 'pass' }
  if (room.granted === 0) return { lacks: (['calls', 'day'] as const).find((limit) => room[limit] === 0) ?? 'minute' }
  room.granted--
  for (const limit of ['calls', 'minute', 'day'] as const) if (room[limit] !== null) room[limit]--
  return { left: room.calls }
}

// Calls on one pass share a statement, so its row lock is taken once for them all.
const take = singleton('passMeter', () =>
  batched(async (ids: string[]): Promise<Spent[]> => {
    const wanted = tallied(ids)
    const { rows } = await ledgerPool().query<Room>({
      name: 'take-calls',
      text: TAKE,
      values: [[...wanted.keys()], [...wanted.values()]],
    })
    const rooms = new Map(rows.map((row) => [row.id, row]))
    return ids.map((id) => takeOne(rooms.get(id)))
  }),
)

async function addUse(counts: Map<string, number>): Promise<void> {
  if (counts.size === 0) return
  const values = [[...counts.keys()], [...counts.values()]]
  counts.clear()
  await pool().query(
    `UPDATE passes SET calls_used = calls_used + n, last_used_at = now()
     FROM (SELECT id, n FROM unnest($1::text[], $2::int[]) AS used(id, n) JOIN passes USING (id) ORDER BY id FOR NO KEY UPDATE OF passes) used
     WHERE passes.id = used.id`,
    values,
  )
}

// Nothing hangs on the use of a pass with no limit, so it is only shown, a second late.
const unmetered = singleton('passUse', () => {
  const counts = new Map<string, number>()
  repeat('writing the use of passes', FLUSH_MS, () => addUse(counts))
  return counts
})

export function isMetered({ calls, requestsPerMinute, requestsPerDay }: Pass): boolean {
  return calls !== null || requestsPerMinute !== null || requestsPerDay !== null
}

/** Takes one call from a metered pass, durably and across replicas. */
export function spendCall({ id }: Pass): Promise<Spent> {
  return take()(id)
}

/** For a call that the upstream failed. It still counts against the minute and the day. */
export async function giveCallBack({ id }: Pass): Promise<void> {
  await pool().query('UPDATE passes SET calls_used = calls_used - 1 WHERE id = $1', [id])
}

export function noteCall({ id }: Pass): void {
  unmetered().set(id, (unmetered().get(id) ?? 0) + 1)
}
