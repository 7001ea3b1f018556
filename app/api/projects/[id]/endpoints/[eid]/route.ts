import { Deleted, projectRoute } from '@/lib/api/route'
import { Endpoint, EndpointUpdate } from '@/lib/endpoints/schemas'
import { deleteEndpoint, getEndpoint, updateEndpoint } from '@/lib/endpoints/service'

export const GET = projectRoute(
  { summary: 'Get an endpoint', scope: 'read', response: Endpoint },
  ({ project, param, origin }) => getEndpoint(project, param('eid'), origin),
)

export const PATCH = projectRoute(
  { summary: 'Change an endpoint', scope: 'write', body: EndpointUpdate, response: Endpoint },
  ({ project, actor, param, body, origin }) => updateEndpoint(project, actor, param('eid'), body, origin),
)

export const DELETE = projectRoute(
  { summary: 'Delete an endpoint and keep its payments', scope: 'write', response: Deleted },
  ({ project, actor, param }) => deleteEndpoint(project, actor, param('eid')),
)
