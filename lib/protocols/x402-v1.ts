import {
  asObject,
  asText,
  type Requirements,
  type Resource,
  readAuthorization,
  type SignedAuthorization,
} from './authorization'

// The v1 clients throw on a whole offer if one entry names a network that they do not know.
const NAMES = new Map([
  ['eip155:8453', 'base'],
  ['eip155:84532', 'base-sepolia'],
  ['eip155:43114', 'avalanche'],
  ['eip155:43113', 'avalanche-fuji'],
  ['eip155:1329', 'sei'],
  ['eip155:1328', 'sei-testnet'],
  ['eip155:137', 'polygon'],
  ['eip155:80002', 'polygon-amoy'],
])
const NETWORKS = new Map([...NAMES].map(([id, name]) => [name, id]))

export interface V1Payment extends SignedAuthorization {
  protocol: 'x402-v1'
  scheme: string
  /** CAIP-2 where the name is known. */
  network: string
  /** A v1 payment does not say. It is the first token offered on its network. */
  asset?: undefined
}

export interface V1Accept extends Omit<Requirements, 'amount'>, Omit<Resource, 'url'> {
  maxAmountRequired: string
  resource: string
}

export function v1NetworkName(network: string): string {
  return NAMES.get(network) ?? network
}

/** Reads the decoded `X-PAYMENT` header. */
export function readV1Payment(message: Record<string, unknown>): V1Payment {
  const name = asText(message.network, 'network')
  const payload = asObject(message.payload, 'payload')
  return {
    protocol: 'x402-v1',
    scheme: asText(message.scheme, 'scheme'),
    network: NETWORKS.get(name) ?? name,
    ...readAuthorization(payload.authorization, payload.signature),
  }
}

/** Those of the seller's terms that v1 can express: one token on each network that it has a name for. */
export function offeredInV1(all: Requirements[]): Requirements[] {
  return all.filter((one) => NAMES.has(one.network) && all.find((other) => other.network === one.network) === one)
}

export function v1Accept(terms: Requirements, resource: Resource): V1Accept {
  return {
    scheme: terms.scheme,
    network: v1NetworkName(terms.network),
    maxAmountRequired: terms.amount,
    resource: resource.url,
    description: resource.description,
    mimeType: resource.mimeType,
    payTo: terms.payTo,
    maxTimeoutSeconds: terms.maxTimeoutSeconds,
    asset: terms.asset,
    extra: terms.extra,
  }
}
