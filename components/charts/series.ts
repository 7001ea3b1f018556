import type { SeriesPoint } from '@/lib/analytics/schemas'

const DAY = new Intl.DateTimeFormat('en', { month: 'short', day: 'numeric', timeZone: 'UTC' })
const DATE = new Intl.DateTimeFormat('en', { dateStyle: 'medium', timeZone: 'UTC' })

export const isHour = (date: string): boolean => date.includes('T')

/** A bucket's name on an axis. */
export function tickOf(date: string): string {
  return isHour(date) ? date.slice(11, 16) : DAY.format(new Date(date))
}

/** A bucket's name in full. */
export function nameOf(date: string): string {
  return isHour(date) ? `${tickOf(date)}–${date.slice(11, 13)}:59 UTC` : DATE.format(new Date(date))
}

/** An amount from the API as an integer. All have eight decimals, so the results can be compared. */
export function unitsOf(usd: string): bigint {
  return BigInt(usd.replace('.', ''))
}

/** The bucket that earned most, if any earned anything. */
export function peakOf(series: SeriesPoint[]): SeriesPoint | undefined {
  let peak: SeriesPoint | undefined
  for (const point of series) if (unitsOf(point.revenue) > unitsOf(peak?.revenue ?? '0')) peak = point
  return peak
}
