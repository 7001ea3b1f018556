const UNFINISHED = 'Signing in with that provider was cancelled or did not finish. Try again.'
const REFUSALS = new Map([
  ['CredentialsSignin', 'The email or the password is wrong.'],
  ['TooManyAttempts', 'Too many attempts. Wait a few minutes, then try again.'],
  ['SignupClosed', 'No account here signs in that way, and sign-up is closed on this server.'],
  [
    'EmailTaken',
    'An account with that email already exists, and it signs in another way. Use that way: Farebox never joins accounts by email.',
  ],
  [
    'WalletRefused',
    'That signature was not accepted. It may have expired, so try again. Smart-contract wallets cannot sign in.',
  ],
  ['OAuthSignin', 'Farebox could not reach that provider. Try again.'],
  ['OAuthCallback', UNFINISHED],
  ['Callback', UNFINISHED],
])

/** Words for one of next-auth's error codes. The code comes from the address bar, so it is never shown itself. */
export function refusalOf(code: unknown): string {
  return REFUSALS.get(String(code)) ?? 'Farebox could not sign you in. Try again.'
}
