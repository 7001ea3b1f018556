import { ExactEvmScheme } from '@x402/evm/exact/client'
import { useCallback, useSyncExternalStore } from 'react'
import { type Address, erc20Abi, type Hex, toHex } from 'viem'
import { readContract } from 'viem/actions'
import type { Config } from 'wagmi'
import {
  type GetConnectionReturnType,
  getConnection,
  getConnectorClient,
  getConnectors,
  signTypedData,
  watchConnection,
  watchConnectors,
} from 'wagmi/actions'
import type { Terms } from '@/lib/gate/checkout/terms'
import type { Requirements } from '@/lib/protocols/authorization'
import { askFor } from './gate'

/** The connection. It also renders again when a wallet announces itself late. */
export function useConnection(config: Config): GetConnectionReturnType {
  const onWallets = useCallback((onChange: () => void) => watchConnectors(config, { onChange }), [config])
  useSyncExternalStore(onWallets, () => getConnectors(config).length)
  const onAccount = useCallback((onChange: () => void) => watchConnection(config, { onChange }), [config])
  useSyncExternalStore(onAccount, () => config.state)
  return getConnection(config)
}

export async function sandboxFunds({ base }: Terms, address: Address, method: 'GET' | 'POST'): Promise<bigint> {
  return BigInt((await askFor<{ units: string }>(`${base}/-/checkout/funds/${address}`, method)).units)
}

export async function walletBalance(config: Config, asset: Address, address: Address): Promise<bigint> {
  const call = { address: asset, abi: erc20Abi, functionName: 'balanceOf', args: [address] } as const
  return readContract(await getConnectorClient(config), call)
}

/** An x402 v2 payment. Its identifier lets a lost reply be fetched again. */
export async function signPayment(config: Config, address: Address, accepted: Requirements): Promise<string> {
  const scheme = new ExactEvmScheme({
    address,
    signTypedData: (data): Promise<Hex> => signTypedData(config, { ...data, account: address } as never),
  })
  const signed = await scheme.createPaymentPayload(2, accepted as Parameters<typeof scheme.createPaymentPayload>[1])
  const id = toHex(crypto.getRandomValues(new Uint8Array(16)))
  const payment = { ...signed, accepted, extensions: { 'payment-identifier': { info: { required: false, id } } } }
  // A token's name may lie outside Latin-1, which is all that btoa takes.
  return btoa(String.fromCharCode(...new TextEncoder().encode(JSON.stringify(payment))))
}
