import { sessionRoute } from '@/lib/api/route'
import { Instance } from '@/lib/projects/schemas'
import { describeInstance } from '@/lib/projects/status'

export const GET = sessionRoute(
  { summary: 'Get the networks and sandbox of this server', response: Instance },
  ({ origin }) => describeInstance(origin),
)
