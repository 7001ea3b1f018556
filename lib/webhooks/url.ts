import { isIP } from 'node:net'
import type { Dispatcher } from 'undici'
import { config } from '@/lib/platform/config'
import {
  guardedClient,
  isAllowedPrivateAddress,
  privateClient,
  type Resolver,
  resolveName,
  type TargetPolicy,
  targetProblem,
} from '@/lib/platform/outbound'

/** Why events cannot be sent to this URL. They travel in plain HTTP only to an allowed private address. */
export async function receiverProblem(
  text: string,
  policy: TargetPolicy = config().ALLOW_PRIVATE_TARGETS,
  resolve: Resolver = resolveName,
): Promise<string | undefined> {
  if (!/^[a-z]+:\/\//i.test(text) || !URL.canParse(text)) return 'Give a whole URL, such as https://example.com/hooks.'
  const url = new URL(text)
  const problem = targetProblem(url, policy)
  if (problem || url.protocol === 'https:') return problem
  const host = url.hostname.replace(/^\[|\]$/g, '')
  const found = isIP(host) || !policy ? [{ address: host }] : await resolve(host).catch(() => [])
  const isPrivate = found.some(({ address }) => isIP(address) && isAllowedPrivateAddress(address, policy))
  return isPrivate
    ? undefined
    : 'The URL must use https://. Plain HTTP is only for private addresses, where those are allowed.'
}

/** The name of a plain-HTTP URL may have moved to a public address since it was saved. */
export function clientFor(url: string): Dispatcher {
  return /^https:/i.test(url) ? guardedClient() : privateClient()
}
