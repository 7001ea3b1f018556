// MPP `tempo/charge`. mppx is loaded with the first payment, so a server with no Tempo seller never holds it.
import { pool } from '@/lib/platform/database'
import type { Project } from '@/lib/platform/generated/client'
import { isAllTestnets } from '@/lib/projects/terms'
import { encodeJson } from '@/lib/protocols/authorization'
import { chainIdOf } from './networks'
import type { Rail } from './rail'
import { TEMPO, TEMPO_TESTNET, type TempoNetwork } from './tempo-networks'
import { networkOf, termsIn } from './transfer-terms'

/** Test money buys nothing from a project that takes real money. */
function tempoFor(project: Project): TempoNetwork | undefined {
  if (project.sandbox) return undefined
  return isAllTestnets(project) ? TEMPO_TESTNET : TEMPO
}

function requests(project: Project, micros: bigint): string[] {
  const network = project.acceptTempo && tempoFor(project)
  if (!network) return []
  // Keys are in the order of RFC 8785. Tempo's tokens have six decimals.
  const methodDetails = { chainId: chainIdOf(network.id) }
  const terms = { amount: micros.toString(), currency: network.asset, methodDetails, recipient: project.walletAddress }
  return [encodeJson(terms, 'base64url')]
}

export const tempoRail: Rail = {
  name: 'tempo',
  method: 'tempo',
  takes: () => true,
  paidInAdvance: (payload) => payload.type === 'hash',
  requests,

  async check(project, micros, credential) {
    const network = tempoFor(project)
    if (network?.id !== networkOf(termsIn(credential.challenge))) return { reason: 'terms_mismatch' }
    const current = requests(project, micros).includes(credential.challenge.request)
    return (await import('./tempo-charge')).checkTempo(network, credential, current)
  },

  collect: async (_project, request) => (await import('./tempo-charge')).collectTempo(request),
}

/** The ledger refuses a replay for good, so mppx's marks can go when they lapse. */
export async function pruneTempoReplays(): Promise<void> {
  await pool().query('DELETE FROM tempo_replays WHERE expires < $1', [Date.now()])
}
