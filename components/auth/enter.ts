import { signIn } from 'next-auth/react'
import { refusalOf } from './refusals'

/** Signs in without leaving the page, or throws the reason why not. */
export async function enter(provider: 'credentials' | 'ethereum', fields: Record<string, string>): Promise<void> {
  const result = await signIn(provider, { ...fields, redirect: false, callbackUrl: '/' }).catch(() => undefined)
  if (!result?.ok || result.error) throw new Error(refusalOf(result?.error))
}
