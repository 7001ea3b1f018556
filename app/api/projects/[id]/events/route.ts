import { projectRoute } from '@/lib/api/route'
import { Event, EventQuery } from '@/lib/events/schemas'
import { listEvents } from '@/lib/events/service'

export const GET = projectRoute(
  { summary: 'List the events of the last 30 days', scope: 'read', query: EventQuery, response: Event, paged: true },
  ({ project, query }) => listEvents(project, query),
)
