const MAX_PREFERENCES = 32
const PREFERENCE = /^([a-z0-9:_-]+|\*)\/([a-z0-9_-]+|\*)\s*(?:;\s*q\s*=\s*(0(?:\.\d{0,3})?|1(?:\.0{0,3})?))?$/

interface Way {
  method: string
  intent: string
}

interface Preference extends Way {
  quality: number
}

function readPreferences(header: string): Preference[] {
  return header.split(',', MAX_PREFERENCES).flatMap((entry) => {
    const [, method, intent, quality = '1'] = PREFERENCE.exec(entry.trim().toLowerCase()) ?? []
    return method && intent ? [{ method, intent, quality: Number(quality) }] : []
  })
}

function qualityOf(way: Way, preferences: Preference[]): number | undefined {
  const wildcards = ({ method, intent }: Way): number => Number(method === '*') + Number(intent === '*')
  return preferences
    .filter(({ method, intent }) => [way.method, '*'].includes(method) && [way.intent, '*'].includes(intent))
    .sort((a, b) => wildcards(a) - wildcards(b))[0]?.quality
}

/** Filters and orders MPP challenges by `Accept-Payment`. A buyer who wants none of them sees all but those it ruled out. */
export function byAcceptPayment<T extends Way>(ways: T[], header: string | undefined): T[] {
  if (!header) return ways
  const preferences = readPreferences(header)
  const rated = ways.map((way) => ({ way, quality: qualityOf(way, preferences) }))
  const wanted = rated.filter(({ quality }) => quality).sort((a, b) => (b.quality ?? 0) - (a.quality ?? 0))
  return (wanted.length > 0 ? wanted : rated.filter(({ quality }) => quality !== 0)).map(({ way }) => way)
}
