import { z } from 'zod'
import { Timestamp } from '@/lib/platform/fields'
import { PageQuery } from '@/lib/platform/paging'
import { EVENT_TYPES, TEST_EVENT } from './types'

const ONE_OF = `An event type is one of ${EVENT_TYPES.join(', ')}.`

/** What a destination subscribes to. Empty means all, those of later versions too. */
export const EventTypes = z
  .array(z.enum(EVENT_TYPES, ONE_OF))
  .max(100)
  .transform((types) => [...new Set(types)])

export const AnyEventType = z.enum([...EVENT_TYPES, TEST_EVENT], ONE_OF)

/** Also the body of a webhook request. */
export const Event = z.object({
  id: z.string(),
  type: z.string(),
  timestamp: Timestamp,
  data: z.record(z.string(), z.unknown()),
  metadata: z.object({ project_id: z.string(), environment: z.enum(['sandbox', 'live']) }),
})
export type Event = z.infer<typeof Event>

export const EventQuery = PageQuery.extend({ type: AnyEventType.optional() })
export type EventQuery = z.infer<typeof EventQuery>
