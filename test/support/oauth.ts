import { createHash, randomUUID } from 'node:crypto'
import { exportJWK, generateKeyPair, SignJWT } from 'jose'
import { startStandIn } from './stand-in'

type Person = { id: number; email: string; verified?: boolean }

const CLIENT = { id: 'farebox-client', secret: 'the-client-secret' }

/** Stands in for GitHub Enterprise, and under /google for an OpenID issuer. It lets in `person`, or cancels if unset. */
export async function startOAuth() {
  const { privateKey, publicKey } = await generateKeyPair('RS256')
  const grants = new Map<string, Person & { challenge: string | null }>()
  const state: { person?: Person } = {}

  function authorize(query: URLSearchParams) {
    const code = randomUUID()
    if (state.person) grants.set(code, { ...state.person, challenge: query.get('code_challenge') })
    const outcome = state.person ? `code=${code}` : 'error=access_denied'
    return `${query.get('redirect_uri')}?${outcome}&state=${query.get('state')}`
  }

  async function token(form: URLSearchParams, authorization: string | undefined, issuer?: string) {
    const grant = grants.get(form.get('code') ?? '')
    const challenge = createHash('sha256')
      .update(form.get('code_verifier') ?? '')
      .digest('base64url')
    const isClient = authorization === `Basic ${btoa(`${CLIENT.id}:${CLIENT.secret}`)}`
    if (!grant || !isClient || (issuer && grant.challenge !== challenge)) return { error: 'invalid_grant' }
    const claims = { sub: String(grant.id), name: 'Seller', email: grant.email, email_verified: grant.verified ?? true }
    const signed = new SignJWT({ ...claims, iss: issuer, aud: CLIENT.id }).setProtectedHeader({ alg: 'RS256' })
    const id_token = issuer && (await signed.setIssuedAt().setExpirationTime('5m').sign(privateKey))
    return { access_token: form.get('code'), token_type: 'bearer', id_token }
  }

  const server = await startStandIn(async ({ url = '', headers, body }, response) => {
    const { pathname, searchParams, origin } = new URL(url, `http://${headers.host}`)
    const issuer = `${origin}/google`
    const form = new URLSearchParams(body.toString())
    const bearer = grants.get(headers.authorization?.replace('Bearer ', '') ?? '')
    if (pathname.endsWith('/authorize')) return response.writeHead(302, { location: authorize(searchParams) }).end()
    if (pathname === '/login/oauth/access_token') return token(form, headers.authorization)
    if (pathname === '/google/token') return token(form, headers.authorization, issuer)
    if (pathname === '/google/keys') return { keys: [await exportJWK(publicKey)] }
    if (pathname === '/google/.well-known/openid-configuration') {
      return {
        issuer,
        authorization_endpoint: `${issuer}/authorize`,
        token_endpoint: `${issuer}/token`,
        jwks_uri: `${issuer}/keys`,
      }
    }
    if (!bearer) return response.writeHead(401).end()
    if (pathname === '/api/v3/user')
      return { id: bearer.id, login: `seller${bearer.id}`, name: null, email: bearer.email }
    return [{ email: bearer.email, primary: true, verified: bearer.verified ?? true }]
  })
  const settings = {
    GITHUB_URL: server.url,
    GITHUB_CLIENT_ID: CLIENT.id,
    GITHUB_CLIENT_SECRET: CLIENT.secret,
    GOOGLE_ISSUER_URL: `${server.url}/google`,
    GOOGLE_CLIENT_ID: CLIENT.id,
    GOOGLE_CLIENT_SECRET: CLIENT.secret,
  }
  return Object.assign(state, { settings, stop: server.stop })
}
