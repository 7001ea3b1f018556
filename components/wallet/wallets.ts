// This brings wagmi and viem with it. Load it with `import()`, when a wallet is asked for.
import { type Address, type Chain, createClient } from 'viem'
import { type Config, type Connector, createConfig, injected, unstable_connector } from 'wagmi'
import { connect, getConnection } from 'wagmi/actions'

/** wagmi for the browser's own wallets. Reads go through the wallet, so the page calls no RPC address itself. */
export function createWalletConfig(chains: readonly [Chain, ...Chain[]]): Config {
  return createConfig({
    chains,
    connectors: [injected({ shimDisconnect: false })],
    client: ({ chain }) => createClient({ chain, transport: unstable_connector(injected) }),
    storage: null,
  })
}

/** The wallets that announce themselves (EIP-6963), or else the one at `window.ethereum`. */
export function installedWallets(config: Config): Connector[] {
  const announced = config.connectors.filter(({ id }) => id !== 'injected')
  if (announced.length > 0) return announced
  return 'ethereum' in window ? [...config.connectors] : []
}

export async function connectWallet(
  config: Config,
  connector: Connector,
): Promise<{ address: Address; chainId: number }> {
  const { address, chainId, connector: current } = getConnection(config)
  if (address && chainId && current?.uid === connector.uid) return { address, chainId }
  const connection = await connect(config, { connector })
  return { address: connection.accounts[0], chainId: connection.chainId }
}

/** A wallet's failure, in words for its user. */
export function walletProblem(error: unknown): string {
  const { code, shortMessage, message } = error as { code?: number; shortMessage?: string; message: string }
  if (code === 4001) return 'You declined the request in your wallet.'
  if (code === -32002) return 'Your wallet has a request waiting. Open it to go on.'
  return shortMessage ?? message
}
