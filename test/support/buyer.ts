import { randomBytes } from 'node:crypto'
import { authorizationTypes, ExactEvmScheme } from '@x402/evm'
import { wrapFetchWithPaymentFromConfig } from '@x402/fetch'
import { type Address, createPublicClient, erc20Abi, http, type PrivateKeyAccount, toHex } from 'viem'
import { generatePrivateKey, privateKeyToAccount } from 'viem/accounts'
import type { Requirements } from '@/lib/protocols/authorization'

export const NETWORK = 'eip155:84532'
export const USDC = '0x036CbD53842c5426634e7929541eC2318f3dCF7e'

export const encode = (value: unknown) => Buffer.from(JSON.stringify(value)).toString('base64')
export const decode = (header: string | null) => JSON.parse(Buffer.from(header ?? '', 'base64').toString())

export function chainAt(baseUrl: string) {
  return createPublicClient({ transport: http(`${baseUrl}/api/sandbox/rpc`), cacheTime: 0 })
}

/** Token units on the sandbox chain. */
export function balanceOf(baseUrl: string, address: string) {
  return chainAt(baseUrl).readContract({
    abi: erc20Abi,
    address: USDC,
    functionName: 'balanceOf',
    args: [address as Address],
  })
}

export async function fund(baseUrl: string, address: string) {
  const response = await fetch(`${baseUrl}/api/sandbox/faucet`, { method: 'POST', body: JSON.stringify({ address }) })
  if (!response.ok) throw new Error(`The faucet gave ${response.status}: ${await response.text()}`)
}

/** Signs an x402 v2 payment for one entry of an offer. `changes` replaces fields of the authorization. */
export async function signPayment(account: PrivateKeyAccount, accepted: Requirements, changes = {}) {
  const authorization = {
    from: account.address,
    to: accepted.payTo,
    value: accepted.amount,
    validAfter: '0',
    validBefore: String(Math.floor(Date.now() / 1000) + accepted.maxTimeoutSeconds),
    nonce: toHex(randomBytes(32)),
    ...changes,
  }
  const signature = await account.signTypedData({
    domain: { ...accepted.extra, chainId: Number(accepted.network.split(':')[1]), verifyingContract: accepted.asset },
    types: authorizationTypes,
    primaryType: 'TransferWithAuthorization',
    message: authorization as never,
  })
  return { x402Version: 2, accepted, payload: { signature, authorization } }
}

export async function offerAt(url: string, init?: RequestInit) {
  const response = await fetch(url, init)
  const text = await response.text()
  if (response.status !== 402) throw new Error(`Expected an offer, got ${response.status}: ${text}`)
  return decode(response.headers.get('payment-required'))
}

/** A new wallet with $100 of sandbox money. `fetch` is the stock client. */
export async function newBuyer(baseUrl: string, { funded = true } = {}) {
  const account = privateKeyToAccount(generatePrivateKey())
  if (funded) await fund(baseUrl, account.address)
  return {
    account,
    address: account.address,
    fetch: wrapFetchWithPaymentFromConfig(fetch, {
      schemes: [{ network: NETWORK, client: new ExactEvmScheme(account) }],
    }),
    /** A payment for a URL, not yet sent. */
    sign: async (url: string, changes?: object, init?: RequestInit) =>
      signPayment(account, (await offerAt(url, init)).accepts[0], changes),
  }
}

export function pay(url: string, payment: unknown, init: RequestInit = {}) {
  return fetch(url, { redirect: 'manual', ...init, headers: { ...init.headers, 'payment-signature': encode(payment) } })
}
