import type { GateRequest } from '@/lib/gate/request'

/** The weight of the first of `ranges` that the header lists. */
function weightOf(accept: string, ranges: string[]): number {
  const listed = accept.split(',').map((entry) => entry.split(';').map((part) => part.trim().toLowerCase()))
  const entry = ranges.map((range) => listed.find(([type]) => type === range)).find(Boolean)
  if (!entry) return 0
  return Number(entry.find((part) => part.startsWith('q='))?.slice(2) ?? 1)
}

/** Whether it ranks HTML above JSON. A tie goes to JSON, as some HTTP libraries list both. */
export function wantsPage({ method, headers: { accept } }: Pick<GateRequest, 'method' | 'headers'>): boolean {
  if (!accept?.includes('text/html') || method !== 'GET') return false
  return weightOf(accept, ['text/html']) > weightOf(accept, ['application/json', 'application/*', '*/*'])
}
