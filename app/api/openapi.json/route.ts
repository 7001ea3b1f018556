import { z } from 'zod'
import { describeApi, type OpenApiDocument } from '@/lib/api/openapi'
import { publicRoute, type Route } from '@/lib/api/route'
import { ROUTES } from './generated/routes'

let document: OpenApiDocument | undefined

export const GET: Route = publicRoute(
  { summary: 'Get this API as an OpenAPI document', response: z.looseObject({}), replyType: 'application/json' },
  ({ origin }) => {
    document ??= describeApi({ ...ROUTES, '/api/openapi.json': { GET } })
    return Response.json(
      { ...document, servers: [{ url: origin }] },
      { headers: { 'access-control-allow-origin': '*' } },
    )
  },
)
