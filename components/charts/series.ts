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

/** At most five round steps from zero that just hold `top`. Recharts' own can leave half of a chart empty. */
export function stepsUpTo(top: number): number[] {
  const power = 10 ** Math.floor(Math.log10(top / 5))
  const step = ([1, 2, 2.5, 5].find((each) => each * power * 5 >= top) ?? 10) * power
  return Array.from({ length: Math.ceil(top / step) + 1 }, (_, index) => index * step)
}
