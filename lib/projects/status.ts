import { SAMPLE_UPSTREAM_URL } from '@/lib/endpoints/upstream'
import { config } from '@/lib/platform/config'
import type { Project } from '@/lib/platform/generated/client'
import { facilitatorsFor, missingFacilitator, serving } from '@/lib/rails/facilitators'
import { defaultToken, NETWORKS, SANDBOX_NETWORK, tokensOf } from '@/lib/rails/networks'
import type { Instance, ProjectStatus } from './schemas'

/** Whether each of a project's tokens can be paid with, judged as the gate does. */
export async function projectStatus(project: Project): Promise<ProjectStatus> {
  const networks = tokensOf(project).map(async (token) => {
    const ready = (await serving(facilitatorsFor(token, project.sandbox), token.network)).length > 0
    const cause = ready ? { problem: null, setting: null } : missingFacilitator(token, project.sandbox)
    return { network: token.network, ready, ...cause }
  })
  return { networks: await Promise.all(networks) }
}

/** What this installation offers to a new project. */
export function describeInstance(origin: string): Instance {
  const sandbox = {
    network: SANDBOX_NETWORK,
    sampleUpstreamUrl: SAMPLE_UPSTREAM_URL,
    faucetUrl: `${origin}/api/sandbox/faucet`,
    rpcUrl: `${origin}/api/sandbox/rpc`,
  }
  return {
    publicUrl: origin,
    sandbox: config().SANDBOX ? sandbox : null,
    networks: NETWORKS.map((network) => ({
      ...network,
      hasFacilitator: facilitatorsFor(defaultToken(network.id), false).length > 0,
    })),
  }
}
