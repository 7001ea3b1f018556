import { type NextRequest, NextResponse } from 'next/server'
import { loginIdIn } from '@/lib/accounts/cookie'
import { middlewareDoor } from '@/lib/gate/doors/middleware'
import { ORIGIN_HEADER, publicOrigin } from '@/lib/platform/origin'

export const config = { runtime: 'nodejs', matcher: ['/pay/:path*', '/dashboard/:path*'] }

export async function middleware(request: NextRequest): Promise<Response> {
  const { pathname, search } = request.nextUrl
  if (!pathname.startsWith('/dashboard')) return middlewareDoor(request)
  // This only spares a visitor an empty page. Pages and routes check the login against the database.
  if (await loginIdIn(request.cookies)) return NextResponse.next()
  const signIn = new URL('/sign-in', request.headers.get(ORIGIN_HEADER) ?? publicOrigin())
  signIn.searchParams.set('callbackUrl', pathname + search)
  return NextResponse.redirect(signIn)
}
