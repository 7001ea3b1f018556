import { type Config, config, SetupError } from '@/lib/platform/config'
import { singleton } from '@/lib/platform/singleton'
import { type Authorize, CDP_FACILITATOR_URL, cdpAuthorizer } from './cdp'
import { Facilitator } from './facilitator'
import { findNetwork, networkName, type Token } from './networks'

const PUBLIC_TEST_FACILITATOR_URL = 'https://x402.org/facilitator'

type Pair = Pick<Token, 'network' | 'asset'>

interface Rule {
  facilitator: Facilitator
  fits: (token: Pair) => boolean
}

interface Routing {
  routes: Rule[]
  fallback: Rule
  sandbox: Facilitator[]
}

function fallbackRule({ FACILITATOR_URL }: Config, authorize: Authorize | undefined): Rule {
  const url = FACILITATOR_URL ?? (authorize && CDP_FACILITATOR_URL)
  if (url) return { facilitator: new Facilitator({ url, authorize }), fits: () => true }
  const facilitator = new Facilitator({ url: PUBLIC_TEST_FACILITATOR_URL })
  return { facilitator, fits: ({ network }) => findNetwork(network)?.testnet ?? false }
}

/** Reads the facilitator settings. It calls nobody. */
export function buildRouting(settings: Config): Routing {
  const { CDP_API_KEY_ID: keyId, CDP_API_KEY_SECRET: secret } = settings
  const authorize = keyId && secret ? cdpAuthorizer(keyId, secret) : undefined
  const routes = settings.FACILITATOR_ROUTES.map(({ url, network = 'eip155:*', asset, auth, headers }): Rule => {
    if (auth && !authorize)
      throw new SetupError('Bad setting: FACILITATOR_ROUTES has "auth": "cdp" without CDP_API_KEY_ID.')
    return {
      facilitator: new Facilitator({ url, headers, authorize: auth && authorize }),
      fits: (token) =>
        (network === 'eip155:*' || network === token.network) &&
        (!asset || asset.toLowerCase() === token.asset.toLowerCase()),
    }
  })
  const hasSandbox = settings.SANDBOX && settings.SANDBOX_URL
  const sandbox = hasSandbox ? [new Facilitator({ url: `${settings.SANDBOX_URL}/facilitator` })] : []
  return { routes, fallback: fallbackRule(settings, authorize), sandbox }
}

const routing = singleton('facilitators', () => buildRouting(config()))

/** The facilitators that the settings give a token, in order of preference. */
export function facilitatorsFor(token: Pair, sandbox: boolean, from: Routing = routing()): Facilitator[] {
  if (sandbox) return from.sandbox
  const routed = from.routes.filter((rule) => rule.fits(token))
  const rules = routed.length > 0 ? routed : [from.fallback].filter((rule) => rule.fits(token))
  return rules.map((rule) => rule.facilitator)
}

/** Those that can be used. Waits only for a facilitator that has never been asked what it supports. */
export async function serving(facilitators: Facilitator[], network: string): Promise<Facilitator[]> {
  for (const facilitator of facilitators) facilitator.serves(network)
  for (const { firstAnswer } of facilitators) if (firstAnswer) await firstAnswer
  return facilitators.filter((facilitator) => facilitator.serves(network))
}

/** Why a token cannot be taken, and the setting that mends it. */
export function missingFacilitator(token: Pair, sandbox: boolean): { problem: string; setting: string } {
  if (sandbox) return { problem: 'The sandbox is turned off. Set SANDBOX=true and restart.', setting: 'SANDBOX' }
  const name = networkName(token.network)
  const cause =
    facilitatorsFor(token, false).length > 0
      ? `The facilitator does not support ${name}.`
      : `No facilitator is set for ${name}.`
  return {
    problem: `${cause} Set FACILITATOR_URL or FACILITATOR_ROUTES to one that serves it.`,
    setting: 'FACILITATOR_URL',
  }
}
