import type { NextRequest } from 'next/server'
import { z } from 'zod'
import type { Actor, Seller } from '@/lib/accounts/actor'
import type { Scope } from '@/lib/keys/schemas'
import { asAppError } from '@/lib/platform/failure'
import type { Project } from '@/lib/platform/generated/client'
import { CLIENT_IP_HEADER, ORIGIN_HEADER, publicOrigin, REQUEST_ID_HEADER } from '@/lib/platform/origin'
import type { Page } from '@/lib/platform/paging'
import { requireActor, requireProject, requireSeller } from './callers'
import { checkStorable, parseJson, queryOf, readBytes, validate } from './input'

export const Deleted = z.object({ id: z.string(), deleted: z.literal(true) })

export interface RouteSpec<Body extends z.ZodType, Query extends z.ZodType, Out extends z.ZodType> {
  summary: string
  body?: Body
  query?: Query
  /** Of `data`. The reply is parsed with it, so a column that it does not name cannot leak. */
  response: Out
  /** The handler returns a `Page`, and `response` is the schema of one item. */
  paged?: boolean
  status?: number
}

interface Context<Body extends z.ZodType, Query extends z.ZodType> {
  body: z.output<Body>
  query: z.output<Query>
  /** A segment of the path, by the name of its folder. */
  param: (name: string) => string
  /** The dashboard's address, as this caller knows it. */
  origin: string
  clientIp: string
  request: NextRequest
}

type Result<Out extends z.ZodType> = z.input<Out> | Page<z.input<Out>> | Response
type Handler<Caller, Body extends z.ZodType, Query extends z.ZodType, Out extends z.ZodType> = (
  context: Context<Body, Query> & Caller,
) => Result<Out> | Promise<Result<Out>>

export type Route = (request: NextRequest, segment: { params: Promise<Record<string, string>> }) => Promise<Response>

type Identify<Caller> = (request: NextRequest, origin: string, projectId: string) => Promise<Caller>

const NO_STORE = { 'cache-control': 'no-store' }

function success(spec: RouteSpec<z.ZodType, z.ZodType, z.ZodType>, result: unknown): Response {
  if (result instanceof Response) return result
  const page = result as Page<unknown>
  const body = spec.paged
    ? { data: page.data.map((item) => spec.response.parse(item)), pagination: page.pagination }
    : { data: spec.response.parse(result) }
  return Response.json(body, { status: spec.status ?? 200, headers: NO_STORE })
}

export function failure(request: Request, thrown: unknown): Response {
  const requestId = request.headers.get(REQUEST_ID_HEADER) ?? ''
  const error = asAppError(thrown, requestId)
  return Response.json(error.body(requestId), {
    status: error.status,
    headers: { ...NO_STORE, ...error.details.headers },
  })
}

function route<Caller, Body extends z.ZodType, Query extends z.ZodType, Out extends z.ZodType>(
  spec: RouteSpec<Body, Query, Out>,
  identify: Identify<Caller>,
  handler: Handler<Caller, Body, Query, Out>,
): Route {
  return async (request, segment) => {
    try {
      const params = (await segment.params) ?? {}
      checkStorable(params)
      const origin = request.headers.get(ORIGIN_HEADER) ?? publicOrigin()
      const caller = await identify(request, origin, params.id ?? '')
      const context = {
        query: (spec.query && validate(spec.query, queryOf(new URL(request.url)))) as z.output<Query>,
        body: (spec.body && validate(spec.body, parseJson(await readBytes(request)))) as z.output<Body>,
        param: (name: string): string => params[name] ?? '',
        clientIp: request.headers.get(CLIENT_IP_HEADER) ?? '',
        origin,
        request,
      }
      return success(spec, await handler({ ...context, ...caller }))
    } catch (error) {
      return failure(request, error)
    }
  }
}

/** Open to all. */
export function publicRoute<Body extends z.ZodType, Query extends z.ZodType, Out extends z.ZodType>(
  spec: RouteSpec<Body, Query, Out>,
  handler: Handler<object, Body, Query, Out>,
): Route {
  return route(spec, async () => ({}), handler)
}

/** For a signed-in seller. */
export function sessionRoute<Body extends z.ZodType, Query extends z.ZodType, Out extends z.ZodType>(
  spec: RouteSpec<Body, Query, Out>,
  handler: Handler<{ user: Seller }, Body, Query, Out>,
): Route {
  return route(spec, async (request, origin) => ({ user: await requireSeller(request, origin) }), handler)
}

/** For the owner of project `:id`, or one of its keys with the scope. The scope `session` admits no key. */
export function projectRoute<Body extends z.ZodType, Query extends z.ZodType, Out extends z.ZodType>(
  spec: RouteSpec<Body, Query, Out> & { scope: Scope | 'session' },
  handler: Handler<{ project: Project; actor: Actor }, Body, Query, Out>,
): Route {
  const { scope } = spec
  const identify: Identify<{ project: Project; actor: Actor }> = async (request, origin, projectId) => {
    const actor: Actor =
      scope === 'session'
        ? { type: 'user', user: await requireSeller(request, origin) }
        : await requireActor(request, origin)
    return { actor, project: await requireProject(actor, projectId, scope === 'session' ? 'write' : scope) }
  }
  return route(spec, identify, handler)
}
