import { pool } from '@/lib/platform/database'
import { firstIdAt } from '@/lib/platform/ids'
import { KEEP_DAYS } from './schedule'

const BATCH = 10_000

// Event ids sort by time, so each owner's old rows are one range of an index that is there anyway.
const OLD_DELIVERIES = `DELETE FROM deliveries WHERE id IN (
  SELECT old.id FROM destinations, LATERAL (
    SELECT id FROM deliveries WHERE destination_id = destinations.id AND event_id < $1 AND status <> 'pending' LIMIT ${BATCH}) old
  LIMIT ${BATCH})`

const OLD_EVENTS = `DELETE FROM events WHERE (project_id, id) IN (
  SELECT old.* FROM projects, LATERAL (
    SELECT project_id, id FROM events e WHERE project_id = projects.id AND id < $1 AND NOT EXISTS (
      SELECT FROM destinations d JOIN deliveries ON destination_id = d.id AND event_id = e.id WHERE d.project_id = e.project_id)
    LIMIT ${BATCH}) old
  LIMIT ${BATCH})`

/** Deletes old deliveries and events, but none that still waits to be sent. Payments are never pruned. */
export async function pruneEvents(): Promise<void> {
  const before = firstIdAt('evt', new Date(Date.now() - KEEP_DAYS * 86_400_000))
  for (const statement of [OLD_DELIVERIES, OLD_EVENTS]) {
    while ((await pool().query(statement, [before])).rowCount === BATCH);
  }
}
