import { signOut } from 'next-auth/react'

let signingOut = false

/** Ends the login. A full page load then drops every cached reply of this account. */
export async function leave(): Promise<void> {
  signingOut = true
  try {
    await signOut({ redirect: false })
  } catch (error) {
    signingOut = false
    throw error
  }
  location.assign('/sign-in')
}

/** For a login that has run out: sign in again, then come back to this page. */
export function signInAgain(): void {
  // A refresh that is refused during sign-out must not lead the next person to this account's page.
  if (!signingOut) location.assign(`/sign-in?callbackUrl=${encodeURIComponent(location.pathname + location.search)}`)
}
