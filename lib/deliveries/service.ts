// The delivery log of one destination, and what a seller can do there.
import { presentEvent } from '@/lib/events/service'
import { TEST_EVENT } from '@/lib/events/types'
import { getTransaction } from '@/lib/payments/service'
import { db } from '@/lib/platform/database'
import { AppError, notFound } from '@/lib/platform/errors'
import type { Delivery as DeliveryRow, Destination, Project } from '@/lib/platform/generated/client'
import { firstIdAt, newId } from '@/lib/platform/ids'
import { type Page, pageOf, sliceOf } from '@/lib/platform/paging'
import { RETRY_DELAYS_MS } from './schedule'
import type {
  Attempt,
  Delivery,
  DeliveryDetail,
  DeliveryQuery,
  DeliveryStatus,
  DestinationState,
  Recovered,
} from './schemas'

export function presentState(row: Destination): DestinationState {
  const { id, projectId, eventTypes, isActive, disabledReason } = row
  return {
    id,
    projectId,
    eventTypes,
    isActive,
    disabledReason,
    failingSince: row.failingSince?.toISOString() ?? null,
    lastSuccessAt: row.lastSuccessAt?.toISOString() ?? null,
    createdAt: row.createdAt.toISOString(),
    updatedAt: row.updatedAt.toISOString(),
  }
}

export function presentDelivery(row: DeliveryRow): Delivery {
  const last = (row.attempts as Attempt[]).at(-1)
  return {
    ...row,
    status: row.status as DeliveryStatus,
    responseStatus: last?.responseStatus ?? null,
    durationMs: last?.durationMs ?? null,
    error: last?.error ?? null,
    lastAttemptAt: last?.at ?? null,
    nextAttemptAt: row.nextAttemptAt?.toISOString() ?? null,
    createdAt: row.createdAt.toISOString(),
  }
}

function requireActive({ isActive }: Destination): void {
  if (!isActive) throw new AppError('CONFLICT', 'This is turned off. Set isActive to true first.')
}

export async function listDeliveries(destination: Destination, query: DeliveryQuery): Promise<Page<Delivery>> {
  const { status, eventType, eventId } = query
  const where = { destinationId: destination.id, status, eventType, eventId }
  const [rows, total] = await Promise.all([
    db().delivery.findMany({ where, orderBy: { eventId: 'desc' }, ...sliceOf(query) }),
    db().delivery.count({ where }),
  ])
  return pageOf(rows.map(presentDelivery), total, query)
}

/** What one payment's events caused, at every destination of its project. */
export async function deliveriesOf(project: Project, paymentId: string): Promise<Delivery[]> {
  const { id } = await getTransaction(project, paymentId)
  return (await db().delivery.findMany({ where: { paymentId: id }, orderBy: { eventId: 'asc' } })).map(presentDelivery)
}

async function findRow(destination: Destination, id: string): Promise<DeliveryRow> {
  const row = await db().delivery.findUnique({ where: { id, destinationId: destination.id } })
  if (!row) throw notFound('delivery')
  return row
}

export async function getDelivery(project: Project, destination: Destination, id: string): Promise<DeliveryDetail> {
  const row = await findRow(destination, id)
  const event = await db().event.findUniqueOrThrow({
    where: { projectId_id: { projectId: project.id, id: row.eventId } },
  })
  return {
    ...presentDelivery(row),
    body: JSON.stringify(presentEvent(project, event)),
    attempts: row.attempts as Attempt[],
  }
}

/** Brings the next attempt forward. A delivery that had ended gets one more, and no new schedule. */
export async function retryDelivery(destination: Destination, id: string): Promise<Delivery> {
  const { status } = await findRow(destination, id)
  requireActive(destination)
  const step = status === 'pending' ? undefined : RETRY_DELAYS_MS.length
  return presentDelivery(
    await db().delivery.update({ where: { id }, data: { status: 'pending', nextAttemptAt: new Date(), step } }),
  )
}

/** Queues every event since a time that has not arrived, those from while the destination was off too. */
export async function recoverSince(destination: Destination, since: Date): Promise<Recovered> {
  requireActive(destination)
  const { id, projectId, eventTypes } = destination
  const queued = await db().$executeRaw`
    INSERT INTO deliveries AS d (id, destination_id, event_id, event_type, payment_id, next_attempt_at)
    SELECT new_id('whd'), ${id}, id, type, data->>'payment_id', now() FROM events
    WHERE project_id = ${projectId} AND id >= ${firstIdAt('evt', since)} AND type <> ${TEST_EVENT}
      AND (${eventTypes.length === 0} OR type = ANY(${eventTypes}::text[]))
    ON CONFLICT (destination_id, event_id) DO UPDATE SET status = 'pending', step = 0, next_attempt_at = now()
      WHERE d.status <> 'succeeded'`
  return { queued }
}

export async function sendTestEvent(destination: Destination): Promise<Delivery> {
  requireActive(destination)
  const event = {
    id: newId('evt'),
    projectId: destination.projectId,
    type: TEST_EVENT,
    data: { message: 'A test event from Farebox.' },
  }
  const delivery = {
    id: newId('whd'),
    destinationId: destination.id,
    eventId: event.id,
    eventType: event.type,
    nextAttemptAt: new Date(),
  }
  const [, row] = await db().$transaction([
    db().event.create({ data: event }),
    db().delivery.create({ data: delivery }),
  ])
  return presentDelivery(row)
}
