import { config } from '@/lib/platform/config'
import { targetProblem } from '@/lib/platform/outbound'

/** Stands for the sandbox's sample API, whose port changes from start to start. */
const SAMPLE_BASE = 'sample://api'
export const SAMPLE_UPSTREAM_URL = `${SAMPLE_BASE}/weather`

export function isSampleUrl(url: string): boolean {
  return url.startsWith(`${SAMPLE_BASE}/`) || url === SAMPLE_BASE
}

/** The address to call. */
export function resolveUpstream(url: string): URL {
  if (!isSampleUrl(url)) return new URL(url)
  // Parsed on its own first, so that dot segments cannot climb from the sample API to the rest of the sandbox.
  const { pathname, search } = new URL(url.replace(SAMPLE_BASE, 'http://sample'))
  return new URL(`${config().SANDBOX_URL}/sample${pathname}${search}`)
}

export function upstreamProblem(url: string, sandbox: boolean): string | undefined {
  if (isSampleUrl(url)) return sandbox ? undefined : 'The sample API is for sandbox projects only.'
  if (!/^[a-z]+:\/\//i.test(url) || !URL.canParse(url))
    return 'Give a whole URL, such as https://api.example.com/weather.'
  const parsed = new URL(url)
  if (parsed.hash) return 'The URL must not have a #fragment.'
  return targetProblem(parsed)
}
