import type { Address } from 'viem'

export interface TempoNetwork {
  id: string
  asset: Address
  symbol: string
  rpcUrl: string
  explorerUrl: string
}

// Written out, as viem's definitions of these chains would load all of its Tempo code at every start.
export const TEMPO: TempoNetwork = {
  id: 'eip155:4217',
  asset: '0x20C000000000000000000000b9537d11c60E8b50',
  symbol: 'USDC.e',
  rpcUrl: 'https://rpc.tempo.xyz',
  explorerUrl: 'https://explore.tempo.xyz',
}

export const TEMPO_TESTNET: TempoNetwork = {
  id: 'eip155:42431',
  asset: '0x20C0000000000000000000000000000000000000',
  symbol: 'pathUSD',
  rpcUrl: 'https://rpc.moderato.tempo.xyz',
  explorerUrl: 'https://explore.testnet.tempo.xyz',
}

export function findTempoNetwork(id: string): TempoNetwork | undefined {
  return [TEMPO, TEMPO_TESTNET].find((network) => network.id === id)
}
