import { decode } from 'next-auth/jwt'
import { config } from '@/lib/platform/config'
import { keyFor } from '@/lib/platform/secrets'

interface Cookies {
  get(name: string): { value: string } | undefined
}

export function authSecret(): string {
  return keyFor('sessions').toString('base64url')
}

export function usesSecureCookies(): boolean {
  return config().PUBLIC_URL?.startsWith('https:') ?? false
}

export function sessionCookieName(): string {
  return `${usesSecureCookies() ? '__Secure-' : ''}next-auth.session-token`
}

/** The login that next-auth's cookie names. Only the database knows whether it has ended. */
export async function loginIdIn(cookies: Cookies): Promise<unknown> {
  const token = cookies.get(sessionCookieName())?.value
  const claims = await decode({ token, secret: authSecret() }).catch(() => null)
  return claims?.loginId
}
