import { setTimeout as sleep } from 'node:timers/promises'
import type { Event } from '@/lib/events/schemas'
import { presentEvent } from '@/lib/events/service'
import { pool } from '@/lib/platform/database'
import type { Destination, Event as EventRow } from '@/lib/platform/generated/client'
import { sendWebhook } from '@/lib/webhooks/send'
import type { Sent } from './attempt'
import { type DueDelivery, recordAttempt, recordHealth } from './results'

export const COURIER_LEASE = "now() + interval '8 seconds'"
/** Requests in flight to one receiver. */
const WINDOW = 32
/** How soon a courier that waits on slow requests sees new events. */
const LOOK_AGAIN_MS = 200
/** Then it makes room for other destinations, and is queued again. */
const SHIFT_MS = 60_000

/** The payload of a `deliver` job. */
export interface Assignment {
  destinationId: string
  courier: string
}

export type LiveDestination = Pick<
  Destination,
  | 'id'
  | 'projectId'
  | 'type'
  | 'url'
  | 'secret'
  | 'previousSecret'
  | 'previousSecretExpiresAt'
  | 'isActive'
  | 'updatedAt'
> & { sandbox: boolean }

/** Renews the lease and reads the settings as they are now. Undefined if another job has taken over. */
async function renew({ destinationId, courier }: Assignment): Promise<LiveDestination | undefined> {
  const { rows } = await pool().query<LiveDestination>(
    `UPDATE destinations d SET lease_until = ${COURIER_LEASE} FROM projects p
     WHERE d.id = $1 AND courier = $2 AND p.id = d.project_id
     RETURNING d.id, project_id AS "projectId", type, url, secret, previous_secret AS "previousSecret", sandbox,
       previous_secret_expires_at AS "previousSecretExpiresAt", is_active AS "isActive", d.updated_at AS "updatedAt"`,
    [destinationId, courier],
  )
  return rows[0]
}

async function findDue(
  destination: LiveDestination,
  busy: string[],
  limit: number,
): Promise<(DueDelivery & { event: Event })[]> {
  const { rows } = await pool().query<EventRow & { deliveryId: string; step: number }>(
    `SELECT d.id AS "deliveryId", step, e.id, e.type, e.data, e.created_at AS "createdAt"
     FROM (SELECT id, step, event_id FROM deliveries WHERE destination_id = $1 AND next_attempt_at <= now() AND id <> ALL($3)
       ORDER BY next_attempt_at LIMIT $4) d,
     LATERAL (SELECT * FROM events WHERE project_id = $2 AND id = d.event_id LIMIT 1) e ORDER BY e.id`,
    [destination.id, destination.projectId, busy, limit],
  )
  const project = { id: destination.projectId, sandbox: destination.sandbox }
  return rows.map((row) => ({ id: row.deliveryId, step: row.step, event: presentEvent(project, row) }))
}

/**
 * Sends one destination all that is due. One job for each destination, and not for each delivery,
 * is what keeps a hanging receiver or a long backlog from filling the queue for everyone.
 */
export async function runCourier(assignment: Assignment, stopping: AbortSignal): Promise<void> {
  const inFlight = new Map<string, Promise<void>>()
  const finished: { destination: LiveDestination; sent: Sent }[] = []
  const shiftEnds = Date.now() + SHIFT_MS
  let failure: unknown

  async function send(destination: LiveDestination, delivery: DueDelivery & { event: Event }): Promise<void> {
    const sent = await sendWebhook(destination, delivery.event)
    await recordAttempt(delivery, sent)
    finished.push({ destination, sent })
  }

  while (!stopping.aborted) {
    const idle = inFlight.size === 0
    const results = finished.splice(0)
    const latest = results.at(-1)?.destination
    if (latest)
      await recordHealth(
        latest,
        results.filter((one) => +one.destination.updatedAt === +latest.updatedAt).map(({ sent }) => sent),
      )
    if (failure) throw failure
    const destination = await renew(assignment)
    if (!destination) return

    const room = destination.isActive && Date.now() < shiftEnds ? WINDOW - inFlight.size : 0
    for (const delivery of room > 0 ? await findDue(destination, [...inFlight.keys()], room) : []) {
      const sending = send(destination, delivery).catch((error) => {
        failure = error
      })
      inFlight.set(
        delivery.id,
        sending.finally(() => inFlight.delete(delivery.id)),
      )
    }
    if (idle && inFlight.size === 0) break
    await Promise.race([Promise.all(inFlight.values()), sleep(LOOK_AGAIN_MS)])
  }
  await pool().query('UPDATE destinations SET courier = NULL, lease_until = NULL WHERE id = $1 AND courier = $2', [
    assignment.destinationId,
    assignment.courier,
  ])
}
