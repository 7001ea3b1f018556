import { invalid } from '@/lib/platform/errors'
import type { Project } from '@/lib/platform/generated/client'
import { gatewayOrigin } from '@/lib/platform/origin'
import { defaultToken, findNetwork, networkName, SANDBOX_NETWORK, type Token, tokensOf } from '@/lib/rails/networks'
import type { AcceptInput } from './schemas'

/** Where a project's paid routes are. `origin` is the dashboard's. */
export function baseUrlOf(project: Pick<Project, 'slug'>, origin: string): string {
  return `${gatewayOrigin(origin)}/pay/${project.slug}`
}

export function isAllTestnets(project: Pick<Project, 'network' | 'accepts'>): boolean {
  return tokensOf(project).every((token) => findNetwork(token.network)?.testnet)
}

function resolveToken(input: AcceptInput, field: string): Token {
  const { network, asset, name, version, decimals, symbol } = input
  const known = findNetwork(network)?.tokens.find((token) => asset === undefined || token.asset === asset)
  if (known) return known
  if (!asset) throw invalid(`${field}.asset`, `There is no default token on ${networkName(network)}. Name one.`)
  if (!name || !version || decimals === undefined) {
    throw invalid(
      `${field}.asset`,
      'Farebox does not know this token. Give its signing name and version, and its decimals.',
    )
  }
  return { network, asset, name, version, decimals, symbol: symbol ?? name }
}

/** Completes the tokens from the table of known ones, and drops repeats. */
export function resolveAccepts(inputs: AcceptInput[]): Token[] {
  const tokens = inputs.map((input, index) => resolveToken(input, `accepts.${index}`))
  return [...new Map(tokens.map((token) => [`${token.network} ${token.asset}`, token])).values()]
}

/** The sandbox chain has one token. */
export function checkTerms(project: Pick<Project, 'network' | 'accepts' | 'sandbox'>): void {
  const tokens = tokensOf(project)
  if (
    project.sandbox &&
    tokens.some((token) => token.network !== SANDBOX_NETWORK || token.asset !== defaultToken(SANDBOX_NETWORK).asset)
  ) {
    throw invalid('accepts', "A sandbox project takes only the sandbox's own token.")
  }
}
