import type { NextAuthOptions } from 'next-auth'
import Credentials from 'next-auth/providers/credentials'
import { isAppError } from '@/lib/platform/errors'
import { log } from '@/lib/platform/log'
import { CLIENT_IP_HEADER } from '@/lib/platform/origin'
import { authSecret, usesSecureCookies } from './cookie'
import { endLogin, LOGIN_SECONDS, sellerOf, startLogin } from './logins'
import { Registration } from './schemas'
import { checkPassword } from './service'

// next-auth hands the message of a thrown error to the browser.
function asSignInError(error: unknown): never {
  if (isAppError(error) && error.code === 'RATE_LIMITED') throw new Error('TooManyAttempts')
  log().error({ err: error }, 'sign-in failed')
  throw new Error('Unavailable')
}

const password = Credentials({
  id: 'credentials',
  name: 'Email and password',
  credentials: { email: { label: 'Email', type: 'email' }, password: { label: 'Password', type: 'password' } },
  async authorize(fields, request) {
    const given = Registration.safeParse({ email: fields?.email, password: fields?.password }).data
    if (!given || given.email.includes('\0')) return null
    const clientIp = String(request.headers?.[CLIENT_IP_HEADER])
    const user = await checkPassword(given.email, given.password, clientIp).catch(asSignInError)
    return user ? { id: user.id } : null
  },
})

export function authOptions(): NextAuthOptions {
  return {
    secret: authSecret(),
    useSecureCookies: usesSecureCookies(),
    session: { strategy: 'jwt', maxAge: LOGIN_SECONDS },
    pages: { signIn: '/sign-in', error: '/sign-in' },
    providers: [password],
    callbacks: {
      jwt: async ({ token, user }) => (user ? { sub: user.id, loginId: await startLogin(user.id) } : token),
      async session({ session, token }) {
        const seller = await sellerOf(token.loginId)
        // An empty object is how next-auth says "signed out".
        if (!seller) return {} as typeof session
        return { expires: session.expires, user: { id: seller.id, email: seller.email, name: seller.name } }
      },
    },
    events: { signOut: ({ token }) => endLogin(String(token.loginId)) },
    logger: {
      error: (code) => log().warn({ code }, 'next-auth refused a request'),
      warn: (code) => log().debug({ code }, 'next-auth warning'),
    },
  }
}
