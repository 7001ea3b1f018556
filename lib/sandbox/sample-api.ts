import { createHash } from 'node:crypto'

const SKIES = ['clear', 'partly cloudy', 'overcast', 'light rain', 'windy']

/** A small API for a seller who has none yet: a made-up forecast for `?city=`. */
export function sampleReply(url: URL, payer: string | string[] | undefined): object {
  const city = url.searchParams.get('city')?.slice(0, 100) || 'Lisbon'
  const date = new Date().toISOString().slice(0, 10)
  const seed = createHash('sha256').update(`${city.toLowerCase()} ${date}`).digest().readUInt32BE()
  return {
    city,
    date,
    temperatureC: 5 + (seed % 25),
    sky: SKIES[(seed >>> 8) % SKIES.length],
    paidBy: payer,
    note: 'Sample data from the Farebox sandbox.',
  }
}
