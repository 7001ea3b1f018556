import { projectRoute } from '@/lib/api/route'
import { Endpoint, EndpointCreate } from '@/lib/endpoints/schemas'
import { createEndpoint, listEndpoints } from '@/lib/endpoints/service'

export const GET = projectRoute(
  { summary: 'List endpoints', scope: 'read', response: Endpoint.array() },
  ({ project, origin }) => listEndpoints(project, origin),
)

export const POST = projectRoute(
  { summary: 'Create an endpoint', scope: 'write', body: EndpointCreate, response: Endpoint, status: 201 },
  ({ project, actor, body, origin }) => createEndpoint(project, actor, body, origin),
)
