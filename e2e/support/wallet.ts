import type { Page } from '@playwright/test'
import { numberToHex } from 'viem'
import { generatePrivateKey, privateKeyToAccount } from 'viem/accounts'

type Call = { method: string; params?: unknown[] }
type Options = { name?: string; chainId?: number; announce?: boolean }

/** Runs in the page: an EIP-1193 provider that hands each call to the test. */
function inject({ name, binding, announce }: { name: string; binding: string; announce: boolean }) {
  const listeners = new Map<string, Set<(value: unknown) => void>>()
  const provider = {
    async request(call: Call) {
      const { result, error, event } = await Reflect.get(window, binding)(call)
      if (error) throw Object.assign(new Error(error.message), error)
      if (event) for (const listener of listeners.get(event.name) ?? []) listener(event.value)
      return result
    },
    on: (event: string, listener: () => void) =>
      listeners.set(event, (listeners.get(event) ?? new Set()).add(listener)),
    removeListener: (event: string, listener: () => void) => listeners.get(event)?.delete(listener),
  }
  Object.assign(window, { ethereum: provider })
  if (!announce) return
  const info = { name, uuid: binding, rdns: `test.${binding}`, icon: 'data:image/svg+xml,<svg/>' }
  const tell = () => dispatchEvent(new CustomEvent('eip6963:announceProvider', { detail: { info, provider } }))
  addEventListener('eip6963:requestProvider', tell)
  tell()
}

/**
 * Gives each later page a wallet with a new key, which really signs. Reads go to the sandbox chain.
 * Set `declines` to refuse whatever a wallet would ask its user about.
 */
export async function installWallet(page: Page, { name = 'Test Wallet', chainId = 1, announce = true }: Options = {}) {
  const account = privateKeyToAccount(generatePrivateKey())
  const wallet = { account, address: account.address, chainId, connected: false, declines: false, calls: [] as Call[] }
  const prompts = {
    eth_requestAccounts() {
      wallet.connected = true
      return { result: [account.address] }
    },
    personal_sign: async ([raw]) => ({ result: await account.signMessage({ message: { raw } }) }),
    async eth_signTypedData_v4([, json]) {
      const data = JSON.parse(json)
      const wanted = Number(data.domain.chainId ?? wallet.chainId)
      if (wanted !== wallet.chainId) return { error: { code: -32602, message: 'The wallet is on another chain.' } }
      return { result: await account.signTypedData(data) }
    },
    wallet_switchEthereumChain([{ chainId }]) {
      wallet.chainId = Number(chainId)
      return { result: null, event: { name: 'chainChanged', value: chainId } }
    },
    wallet_addEthereumChain: () => ({ result: null }),
  }

  const binding = `wallet${account.address}`
  await page.exposeFunction(binding, async ({ method, params = [] }: Call) => {
    wallet.calls.push({ method, params })
    if (method in prompts) {
      return wallet.declines
        ? { error: { code: 4001, message: 'User rejected the request.' } }
        : prompts[method](params)
    }
    if (method === 'eth_accounts') return { result: wallet.connected ? [account.address] : [] }
    if (method === 'eth_chainId') return { result: numberToHex(wallet.chainId) }
    if (method.startsWith('wallet_')) return { error: { code: 4200, message: 'Not supported.' } }
    const relay = new URL('/api/sandbox/rpc', page.url()).href
    return (await page.request.post(relay, { data: { jsonrpc: '2.0', id: 1, method, params } })).json()
  })
  await page.addInitScript(inject, { name, binding, announce })
  return wallet
}
