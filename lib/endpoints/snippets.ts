export interface SnippetInput {
  /** The endpoint's URL. A `*` at its end is left out. */
  url: string
  method: string
  sandbox: boolean
  faucetUrl?: string | null
  network: string
}

export interface Snippets {
  curl: string
  install: string
  fetch: string
}

function shellWord(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`
}

function wallet({ sandbox, faucetUrl }: SnippetInput): string {
  if (!sandbox || !faucetUrl) {
    return `import { privateKeyToAccount } from 'viem/accounts'

// A wallet that holds the token on this network.
const account = privateKeyToAccount(process.env.PRIVATE_KEY)`
  }
  return `import * as accounts from 'viem/accounts'

// A new wallet, funded with sandbox money.
const key = accounts.generatePrivateKey()
const account = accounts.privateKeyToAccount(key)
await fetch(${JSON.stringify(faucetUrl)}, {
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify({ address: account.address }),
})`
}

/** What a buyer would run. The script is an ES module: `node pay.mjs`. */
export function snippetsFor(input: SnippetInput): Snippets {
  const { method, network } = input
  const url = input.url.replace(/\*$/, '')
  const curlMethod = method === 'GET' ? '' : method === 'HEAD' ? '--head ' : `-X ${method} `
  return {
    curl: `curl -i ${curlMethod}${shellWord(url)}`,
    install: 'npm install @x402/fetch @x402/evm viem',
    fetch: `import { ExactEvmScheme } from '@x402/evm'
import { wrapFetchWithPaymentFromConfig } from '@x402/fetch'
${wallet(input)}

const client = new ExactEvmScheme(account)
const pay = wrapFetchWithPaymentFromConfig(fetch, {
  schemes: [{ network: '${network}', client }],
})
const response = await pay(
  ${JSON.stringify(url)},${method === 'GET' ? '' : `\n  { method: '${method}' },`}
)
console.log(response.status, await response.text())
`,
  }
}
