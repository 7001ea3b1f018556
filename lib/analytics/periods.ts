export const DAY_MS = 86_400_000

/** How many UTC days each period has, today included. */
export const PERIOD_DAYS = { today: 1, '7d': 7, '30d': 30 } as const
export type Window = keyof typeof PERIOD_DAYS
export type Period = Window | 'all'

export const WINDOWS = Object.keys(PERIOD_DAYS) as Window[]
/** In the latency histogram this day stands for all days. No payment is that old. */
export const ALL_DAYS = '1970-01-01'

export function dayOf(time: Date | number): string {
  return new Date(time).toISOString().slice(0, 10)
}

export function addDays(day: string, days: number): string {
  return dayOf(Date.parse(day) + days * DAY_MS)
}

/** The first day of a period that ends on `today`. */
export function startOf(period: Period, today: string): string {
  return period === 'all' ? ALL_DAYS : addDays(today, 1 - PERIOD_DAYS[period])
}
