// The app's side of the sandbox, which runs in the launcher's process.
import type { Address } from 'viem'
import { config } from '@/lib/platform/config'
import { AppError } from '@/lib/platform/errors'
import { exchange } from '@/lib/platform/exchange'
import { formatUsd } from '@/lib/platform/money'
import { sourceOf } from '@/lib/platform/origin'
import { operatorClient } from '@/lib/platform/outbound'
import { consume, type Limit } from '@/lib/platform/rate-limit'
import { balanceOf, chainClient } from '@/lib/rails/chain'
import { defaultToken, SANDBOX_NETWORK } from '@/lib/rails/networks'
import type { Funding } from './schemas'

const FAUCET_MICROS = 100_000_000n
const FAUCET: Limit = { name: 'faucet', points: 600, seconds: 60, message: 'Too many requests to the faucet.' }
const RPC: Limit = { name: 'sandbox-rpc', points: 6000, seconds: 60, message: 'Too many calls to the sandbox chain.' }

async function post(path: string, body: unknown): Promise<unknown> {
  const { SANDBOX, SANDBOX_URL } = config()
  if (!SANDBOX || !SANDBOX_URL) throw new AppError('NOT_FOUND', 'The sandbox is turned off.')
  const request = { origin: SANDBOX_URL, path, method: 'POST', body: JSON.stringify(body) }
  const reply = await exchange(operatorClient(), { ...request, timeoutMs: 30_000, maxBytes: 16_000_000 }).catch(
    () => {},
  )
  if (reply?.status !== 200) throw new AppError('SERVICE_UNAVAILABLE', 'The sandbox chain is not answering.')
  return JSON.parse(reply.text)
}

export function sandboxBalance(address: string): Promise<bigint> {
  return balanceOf(chainClient(SANDBOX_NETWORK, true), defaultToken(SANDBOX_NETWORK).asset, address as Address)
}

export async function mint(address: Address, micros: bigint): Promise<string> {
  return ((await post('/faucet', { address, units: micros.toString() })) as { txHash: string }).txHash
}

export async function requestFunds(address: Address, clientIp: string): Promise<Funding> {
  await consume(FAUCET, sourceOf(clientIp))
  const txHash = await mint(address, FAUCET_MICROS)
  return { address, txHash, amountUsd: formatUsd(FAUCET_MICROS), balanceUsd: formatUsd(await sandboxBalance(address)) }
}

export async function relayRpc(calls: unknown, clientIp: string): Promise<unknown> {
  await consume(RPC, sourceOf(clientIp))
  return post('/rpc', calls)
}
