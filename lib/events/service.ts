import { db } from '@/lib/platform/database'
import type { Event as EventRow, Project } from '@/lib/platform/generated/client'
import { type Page, pageOf, sliceOf } from '@/lib/platform/paging'
import type { Event, EventQuery } from './schemas'

type Owner = Pick<Project, 'id' | 'sandbox'>

export function presentEvent(project: Owner, { id, type, data, createdAt }: Omit<EventRow, 'projectId'>): Event {
  const metadata = { project_id: project.id, environment: project.sandbox ? 'sandbox' : 'live' } as const
  return { id, type, timestamp: createdAt.toISOString(), data: data as Event['data'], metadata }
}

export async function listEvents(project: Owner, query: EventQuery): Promise<Page<Event>> {
  const where = { projectId: project.id, type: query.type }
  const [rows, total] = await Promise.all([
    db().event.findMany({ where, orderBy: { id: 'desc' }, ...sliceOf(query) }),
    db().event.count({ where }),
  ])
  return pageOf(
    rows.map((row) => presentEvent(project, row)),
    total,
    query,
  )
}
