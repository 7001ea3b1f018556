import { lookup as systemLookup } from 'node:dns/promises'
import { isIP, type LookupFunction } from 'node:net'
import ipaddr from 'ipaddr.js'
import { Agent, buildConnector, type Dispatcher } from 'undici'
import { config } from './config'
import { singleton } from './singleton'

/** `ALLOW_PRIVATE_TARGETS`: all private addresses, none, or those in some subnets. */
export type TargetPolicy = boolean | string[]
export type Resolver = (hostname: string) => Promise<{ address: string; family: number }[]>

const CONNECT_TIMEOUT_MS = 10_000
const NEVER = new Set(['linkLocal', 'multicast', 'broadcast', 'unspecified'])
// Cloud metadata services that live outside the link-local range.
const METADATA = new Set(['100.100.100.200', '168.63.129.16', 'fd00:ec2::254'])

type Address = ipaddr.IPv4 | ipaddr.IPv6

// IPv6 has several ways to carry an IPv4 address, and a gateway would deliver to that one.
function unwrap(address: Address): Address {
  if (address.kind() === 'ipv4') return address
  const bytes = address.toByteArray()
  const range = address.range()
  if (range === '6to4') return ipaddr.fromByteArray(bytes.slice(2, 6))
  const compatible = range !== 'loopback' && bytes.slice(0, 12).every((byte) => byte === 0)
  const embeds = compatible || range === 'ipv4Mapped' || range === 'rfc6052' || range === 'rfc6145'
  return embeds ? ipaddr.fromByteArray(bytes.slice(12)) : address
}

function inSubnet(address: Address, subnet: string): boolean {
  const [base, bits] = subnet.includes('/') ? ipaddr.parseCIDR(subnet) : [ipaddr.parse(subnet), undefined]
  return base.kind() === address.kind() && address.match(base, bits ?? base.toByteArray().length * 8)
}

export function isAllowedAddress(ip: string, policy: TargetPolicy): boolean {
  const address = unwrap(ipaddr.parse(ip))
  const range = address.range()
  if (NEVER.has(range) || METADATA.has(address.toString())) return false
  if (range === 'unicast') return true
  return Array.isArray(policy) ? policy.some((subnet) => inSubnet(address, subnet)) : policy
}

export function isAllowedPrivateAddress(ip: string, policy: TargetPolicy): boolean {
  return isAllowedAddress(ip, policy) && !isAllowedAddress(ip, false)
}

export const resolveName: Resolver = (hostname) => systemLookup(hostname, { all: true })

/** Why a seller may not save this URL, as far as that shows without DNS. Names are judged when they are dialled. */
export function targetProblem(url: URL, policy: TargetPolicy = config().ALLOW_PRIVATE_TARGETS): string | undefined {
  if (url.protocol !== 'http:' && url.protocol !== 'https:') return 'The URL must start with http:// or https://.'
  if (url.username || url.password) return 'The URL must not hold a user name or password.'
  const host = url.hostname.replace(/^\[|\]$/g, '')
  const ip = /(^|\.)localhost\.?$/.test(host) ? '127.0.0.1' : host
  if (!isIP(ip) || isAllowedAddress(ip, policy)) return undefined
  if (!isAllowedAddress(ip, true)) return `${host} is a link-local or reserved address, which is never allowed.`
  return `${host} is a private address. The operator can allow it with ALLOW_PRIVATE_TARGETS.`
}

export const TARGET_REFUSED = 'TARGET_REFUSED'

function refusal(host: string): Error {
  const message = `${host} leads to an address that is not allowed here. See ALLOW_PRIVATE_TARGETS`
  return Object.assign(new Error(message), { code: TARGET_REFUSED })
}

/** A client that judges the very address it dials, so that a name cannot change between check and use. */
export function createGuardedClient(policy: TargetPolicy, resolve: Resolver, allows = isAllowedAddress): Dispatcher {
  const lookup: LookupFunction = (hostname, options, done) => {
    resolve(hostname).then(
      (found) => {
        const allowed = found.filter(({ address }) => allows(address, policy))
        if (!allowed[0]) done(refusal(hostname), [])
        else if (options.all) done(null, allowed)
        else done(null, allowed[0].address, allowed[0].family)
      },
      (error) => done(error, []),
    )
  }
  const dial = buildConnector({ lookup, timeout: CONNECT_TIMEOUT_MS })
  return new Agent({
    connect(options, done) {
      // Node skips the lookup for a literal.
      const host = options.hostname.replace(/^\[|\]$/g, '')
      if (isIP(host) && !allows(host, policy)) done(refusal(host), null)
      else dial(options, done)
    },
  })
}

/** For every URL that a seller gave. It follows no redirects. */
export const guardedClient: () => Dispatcher = singleton('guardedClient', () =>
  createGuardedClient(config().ALLOW_PRIVATE_TARGETS, resolveName),
)

/** For a seller's plain-HTTP URL where only private ones may be plain. */
export const privateClient: () => Dispatcher = singleton('privateClient', () =>
  createGuardedClient(config().ALLOW_PRIVATE_TARGETS, resolveName, isAllowedPrivateAddress),
)

/** For addresses that the operator set, such as facilitators and the sandbox. */
export const operatorClient: () => Dispatcher = singleton(
  'operatorClient',
  () => new Agent({ connect: { timeout: CONNECT_TIMEOUT_MS } }),
)
