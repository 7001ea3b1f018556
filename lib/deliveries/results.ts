import { batched } from '@/lib/platform/batch'
import { pool } from '@/lib/platform/database'
import { singleton } from '@/lib/platform/singleton'
import type { Sent } from './attempt'
import { DISABLE_AFTER_DAYS, retryDelayMs } from './schedule'

const KEPT_ATTEMPTS = 20

export interface DueDelivery {
  id: string
  step: number
}

interface Result {
  id: string
  delivered: boolean
  wait_ms: number | undefined
  log: Sent['log']
}

const writeResult = singleton('deliveryResults', () =>
  batched(async (results: Result[]): Promise<undefined[]> => {
    await pool().query(
      `UPDATE deliveries d SET attempt = attempt + 1, step = step + 1,
         status = CASE WHEN r.delivered THEN 'succeeded' WHEN r.wait_ms IS NULL THEN 'failed' ELSE 'pending' END,
         next_attempt_at = now() + r.wait_ms * interval '1 millisecond',
         attempts = CASE WHEN attempt >= ${KEPT_ATTEMPTS} THEN attempts - 0 ELSE attempts END
           || (r.log || jsonb_build_object('number', attempt + 1))
       FROM jsonb_to_recordset($1) AS r(id text, delivered boolean, wait_ms int, log jsonb)
       WHERE d.id = r.id AND d.id = ANY($2)`,
      [JSON.stringify(results), results.map(({ id }) => id)],
    )
    return []
  }),
)

/** Until this is written the delivery stays due, so a crash sends it again and never loses it. */
export function recordAttempt(
  { id, step }: DueDelivery,
  { delivered, log, retryAfterMs = 0, disable }: Sent,
): Promise<void> {
  return writeResult()({
    id,
    delivered,
    log,
    wait_ms: delivered || disable ? undefined : retryDelayMs(step, retryAfterMs),
  })
}

/** Keeps the destination's health in step with its latest attempts, and disables it when it is beyond retrying. */
export async function recordHealth(destination: { id: string; updatedAt: Date }, outcomes: Sent[]): Promise<void> {
  const last = outcomes.at(-1)
  if (!last) return
  const delivered = outcomes.some((outcome) => outcome.delivered)
  const cause = last.log.error ?? `HTTP ${last.log.responseStatus}`
  // A seller who has just mended the settings is not judged on an attempt that was made before.
  await pool().query(
    `WITH judged AS (
       SELECT id, coalesce($3, CASE WHEN NOT $2 AND failing_since <= now() - interval '${DISABLE_AFTER_DAYS} days' THEN $4 END) AS reason
       FROM destinations WHERE id = $1 AND is_active AND updated_at = $5)
     UPDATE destinations d SET
       last_success_at = CASE WHEN $2 THEN now() ELSE last_success_at END,
       failing_since = CASE WHEN NOT $2 THEN coalesce(failing_since, now()) END,
       is_active = is_active AND reason IS NULL, disabled_reason = reason
     FROM judged WHERE d.id = judged.id`,
    [
      destination.id,
      delivered,
      outcomes.find((outcome) => outcome.disable)?.disable,
      `Every delivery failed for ${DISABLE_AFTER_DAYS} days, the last with: ${cause}`,
      destination.updatedAt,
    ],
  )
}
