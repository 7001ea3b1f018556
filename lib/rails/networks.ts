import { DEFAULT_ASSETS } from '@x402/evm'
import type { Address, Chain } from 'viem'
import {
  arbitrum,
  arbitrumSepolia,
  avalanche,
  base,
  baseSepolia,
  celo,
  celoSepolia,
  mainnet,
  monad,
  monadTestnet,
  polygon,
  sei,
  seiTestnet,
} from 'viem/chains'
import { findTempoNetwork } from './tempo-networks'

/** A dollar token with EIP-3009. `name` and `version` are its signing domain. */
export interface Token {
  network: string
  asset: Address
  symbol: string
  name: string
  version: string
  decimals: number
}

export interface Network {
  id: string
  name: string
  testnet: boolean
  explorerUrl: string | null
  rpcUrl: string | undefined
  /** The first is the default. */
  tokens: Token[]
}

export const DEFAULT_NETWORK = 'eip155:8453'
/** The sandbox quotes Base Sepolia, so that stock clients pay it unchanged. */
export const SANDBOX_NETWORK = 'eip155:84532'

const CHAINS: Chain[] = [
  base,
  mainnet,
  polygon,
  arbitrum,
  avalanche,
  celo,
  monad,
  sei,
  baseSepolia,
  arbitrumSepolia,
  celoSepolia,
  monadTestnet,
  seiTestnet,
]

function describe(chain: Chain): Network {
  const id = `eip155:${chain.id}`
  const tokens = (DEFAULT_ASSETS[id] ?? [])
    .filter((token) => token.assetTransferMethod !== 'permit2')
    .map(({ asset, symbol, name, version, decimals }) => ({
      network: id,
      asset: asset as Address,
      symbol,
      name,
      version,
      decimals,
    }))
  const explorerUrl = chain.blockExplorers?.default.url.replace(/\/$/, '') ?? null
  return { id, name: chain.name, testnet: !!chain.testnet, explorerUrl, rpcUrl: chain.rpcUrls.default.http[0], tokens }
}

export const NETWORKS: Network[] = CHAINS.map(describe)

export function findNetwork(id: string): Network | undefined {
  return NETWORKS.find((network) => network.id === id)
}

export function findChain(network: string): Chain | undefined {
  return CHAINS.find(({ id }) => id === chainIdOf(network))
}

export function networkName(id: string): string {
  const network = findNetwork(id)
  return network ? `${network.name} (${id})` : id
}

export function chainIdOf(network: string): number {
  return Number(network.slice('eip155:'.length))
}

export function defaultToken(network: string): Token {
  const token = findNetwork(network)?.tokens[0]
  if (!token) throw new Error(`No default token on ${network}`)
  return token
}

/** Every token that a project takes, its default first. */
export function tokensOf(project: { network: string; accepts: unknown }): Token[] {
  const first = defaultToken(project.network)
  const more = (project.accepts as Token[]).filter((one) => one.network !== first.network || one.asset !== first.asset)
  return [first, ...more]
}

export function explorerLink(network: string, txHash: string): string | null {
  const explorerUrl = (findNetwork(network) ?? findTempoNetwork(network))?.explorerUrl
  return explorerUrl ? `${explorerUrl}/tx/${txHash}` : null
}
