import type { Profile, User } from 'next-auth'
import GitHub, { type GithubEmail, type GithubProfile } from 'next-auth/providers/github'
import Google, { type GoogleProfile } from 'next-auth/providers/google'
import type { OAuthConfig } from 'next-auth/providers/oauth'
import { config } from '@/lib/platform/config'
import type { ProvenIdentity } from './identities'
import { Email } from './schemas'

type Client = { clientId: string; clientSecret: string }
type Visitor = User & { label: string }

const GITHUB = 'https://github.com'
const GOOGLE = 'https://accounts.google.com'
const httpOptions = { timeout: 10_000 }

/** A profile's public email may be unverified, so the list is asked for. */
async function gitHubProfile(api: string, accessToken?: string): Promise<Profile> {
  async function get<T>(path: string): Promise<T> {
    const response = await fetch(api + path, {
      headers: { authorization: `Bearer ${accessToken}`, 'user-agent': 'Farebox' },
      signal: AbortSignal.timeout(httpOptions.timeout),
    })
    if (!response.ok) throw new Error(`GitHub answered ${response.status} for ${path}.`)
    return response.json() as Promise<T>
  }
  // A GitHub App may lack the right to read emails, and an account can do without one.
  const [user, emails] = await Promise.all([get<Profile>('/user'), get<GithubEmail[]>('/user/emails').catch(() => [])])
  return { ...user, email: emails.find(({ primary, verified }) => primary && verified)?.email }
}

function gitHub(client: Client): OAuthConfig<GithubProfile> {
  const site = config().GITHUB_URL ?? GITHUB
  const api = site === GITHUB ? 'https://api.github.com' : `${site}/api/v3`
  return GitHub<GithubProfile>({
    ...client,
    httpOptions,
    issuer: `${site}/login/oauth`,
    authorization: { url: `${site}/login/oauth/authorize` },
    token: `${site}/login/oauth/access_token`,
    userinfo: { url: `${api}/user`, request: ({ tokens }) => gitHubProfile(api, tokens.access_token) },
    profile: ({ id, login, name, email }): Visitor => ({ id: id.toString(), label: login, name: name ?? login, email }),
  })
}

function google(client: Client): OAuthConfig<GoogleProfile> {
  return Google<GoogleProfile>({
    ...client,
    httpOptions,
    wellKnown: `${config().GOOGLE_ISSUER_URL ?? GOOGLE}/.well-known/openid-configuration`,
    profile: ({ sub, name, email, email_verified }): Visitor => ({
      id: sub,
      label: email ?? sub,
      name,
      email: email_verified === true ? email : null,
    }),
  })
}

/** The providers that the operator has set up. */
export function oauthProviders(): (OAuthConfig<GithubProfile> | OAuthConfig<GoogleProfile>)[] {
  const { GITHUB_CLIENT_ID, GITHUB_CLIENT_SECRET = '', GOOGLE_CLIENT_ID, GOOGLE_CLIENT_SECRET = '' } = config()
  return [
    ...(GITHUB_CLIENT_ID ? [gitHub({ clientId: GITHUB_CLIENT_ID, clientSecret: GITHUB_CLIENT_SECRET })] : []),
    ...(GOOGLE_CLIENT_ID ? [google({ clientId: GOOGLE_CLIENT_ID, clientSecret: GOOGLE_CLIENT_SECRET })] : []),
  ]
}

function storable(text: string): string {
  return [...text.replaceAll('\0', '')].slice(0, 100).join('')
}

/** Reads what one of these providers made of a visitor. */
export function identityIn(provider: string, user: User): ProvenIdentity {
  const { id, label, name, email } = user as Visitor
  // Each GitHub server counts its users from 1, so an id means nothing without its server.
  const server = provider === 'github' ? config().GITHUB_URL : config().GOOGLE_ISSUER_URL
  const isVendor = !server || server === GITHUB || server === GOOGLE
  return {
    provider,
    subject: isVendor ? id : `${server} ${id}`,
    label: storable(label),
    name: storable(name ?? label),
    email: Email.safeParse(email).data,
  }
}

/** What a page may know of them: no secret. */
export function oauthChoices(): { id: string; name: string }[] {
  return oauthProviders().map(({ id, name }) => ({ id, name }))
}
