import type { NextAuthOptions } from 'next-auth'
import Credentials from 'next-auth/providers/credentials'
import { type ErrorCode, isAppError } from '@/lib/platform/errors'
import { log } from '@/lib/platform/log'
import { CLIENT_IP_HEADER, ORIGIN_HEADER } from '@/lib/platform/origin'
import { authSecret, usesSecureCookies } from './cookie'
import { type ProvenIdentity, userFor } from './identities'
import { endLogin, LOGIN_SECONDS, sellerOf, startLogin } from './logins'
import { identityIn, oauthProviders } from './oauth'
import { Registration } from './schemas'
import { checkPassword } from './service'
import { checkWalletProof } from './wallets'

type Entered = { id: string; loginId?: string }

const REFUSALS: Partial<Record<ErrorCode, string>> = {
  RATE_LIMITED: 'TooManyAttempts',
  FORBIDDEN: 'SignupClosed',
  CONFLICT: 'EmailTaken',
  UNAUTHORIZED: 'WalletRefused',
}

// next-auth hands the message of a thrown error to the browser.
function asSignInError(error: unknown): never {
  const refusal = isAppError(error) && REFUSALS[error.code]
  if (!refusal) log().error({ err: error }, 'sign-in failed')
  throw new Error(refusal || 'Unavailable')
}

async function enterAs(identity: ProvenIdentity): Promise<Entered> {
  const id = await userFor(identity)
  return { id, loginId: await startLogin(id) }
}

const password = Credentials({
  id: 'credentials',
  name: 'Email and password',
  credentials: { email: { label: 'Email', type: 'email' }, password: { label: 'Password', type: 'password' } },
  async authorize(fields, request): Promise<Entered | null> {
    const given = Registration.safeParse({ email: fields?.email, password: fields?.password }).data
    if (!given || given.email.includes('\0')) return null
    const clientIp = String(request.headers?.[CLIENT_IP_HEADER])
    const user = await checkPassword(given.email, given.password, clientIp).catch(asSignInError)
    if (!user) return null
    const loginId = await startLogin(user.id, user.passwordHash).catch(asSignInError)
    return loginId ? { id: user.id, loginId } : null
  },
})

const ethereum = Credentials({
  id: 'ethereum',
  name: 'Ethereum',
  credentials: { message: { label: 'Message' }, signature: { label: 'Signature' } },
  authorize: (fields, request) =>
    checkWalletProof(fields, String(request.headers?.[ORIGIN_HEADER])).then(enterAs).catch(asSignInError),
})

export function authOptions(): NextAuthOptions {
  return {
    secret: authSecret(),
    useSecureCookies: usesSecureCookies(),
    session: { strategy: 'jwt', maxAge: LOGIN_SECONDS },
    pages: { signIn: '/sign-in', error: '/sign-in' },
    providers: [password, ethereum, ...oauthProviders()],
    callbacks: {
      async signIn({ user, account }) {
        if (account?.type !== 'oauth') return true
        // next-auth hands this same object on to `jwt`.
        Object.assign(user, await enterAs(identityIn(account.provider, user)).catch(asSignInError))
        return true
      },
      jwt: ({ token, user }) => (user ? { sub: user.id, loginId: (user as Entered).loginId } : token),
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
