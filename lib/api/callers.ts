import type { NextRequest } from 'next/server'
import type { Actor, Seller } from '@/lib/accounts/actor'
import { loginIdIn } from '@/lib/accounts/cookie'
import { sellerOf } from '@/lib/accounts/logins'
import type { Scope } from '@/lib/keys/schemas'
import { authenticateKey } from '@/lib/keys/service'
import { db } from '@/lib/platform/database'
import { AppError, notFound } from '@/lib/platform/errors'
import type { Project } from '@/lib/platform/generated/client'

/** A browser sends our cookie with another site's form too, but says where that came from. */
function checkOrigin(request: NextRequest, origin: string): void {
  if (request.method === 'GET' || request.method === 'HEAD') return
  const from = request.headers.get('origin') ?? origin
  const site = request.headers.get('sec-fetch-site') ?? 'same-origin'
  if (from !== origin || site !== 'same-origin') {
    throw new AppError('FORBIDDEN', `A signed-in write must come from ${origin}.`)
  }
}

export async function requireSeller(request: NextRequest, origin: string): Promise<Seller> {
  const seller = await sellerOf(await loginIdIn(request.cookies))
  if (!seller) {
    const keyed = request.headers.has('authorization')
    throw new AppError(
      'UNAUTHORIZED',
      keyed ? 'This route takes a signed-in session, not an API key.' : 'Sign in first.',
    )
  }
  checkOrigin(request, origin)
  return seller
}

export async function requireActor(request: NextRequest, origin: string): Promise<Actor> {
  const secret = /^Bearer +(\S+)$/i.exec(request.headers.get('authorization') ?? '')?.[1]
  if (!secret) return { type: 'user', user: await requireSeller(request, origin) }
  const key = await authenticateKey(secret)
  if (!key) throw new AppError('UNAUTHORIZED', 'This API key is unknown, expired or revoked.')
  return { type: 'key', key }
}

/** Another seller's project is not found, so that ids tell nothing. */
export async function requireProject(actor: Actor, id: string, scope: Scope): Promise<Project> {
  const project = await db().project.findUnique({ where: { id } })
  const owned = actor.type === 'user' ? project?.ownerId === actor.user.id : id === actor.key.projectId
  if (!project || !owned) throw notFound('project')
  if (actor.type === 'key' && !actor.key.scopes.includes(scope)) {
    throw new AppError('FORBIDDEN', `This API key lacks the ${scope} scope.`)
  }
  return project
}
