const PERCENT = new Intl.NumberFormat('en', { style: 'percent', minimumFractionDigits: 1, maximumFractionDigits: 1 })

/** Stands for a figure that has nothing to be measured on. */
export const NO_FIGURE = '–'

export function formatCount(count: number): string {
  return count.toLocaleString('en')
}

/** A share of `whole` things. Rounding never turns "a few" into none, or "nearly all" into all. */
export function formatRate(rate: number, whole: number): string {
  if (whole === 0) return NO_FIGURE
  if (rate === 0 || rate === 1) return `${rate * 100}%`
  if (rate < 0.001) return '<0.1%'
  return rate > 0.999 ? '>99.9%' : PERCENT.format(rate)
}

export function formatMs(ms: number | null): string {
  return ms === null ? NO_FIGURE : `${formatCount(ms)} ms`
}

export type Change = { up: boolean; text: string }

/** By how many percent a figure moved. Nothing where it rounds to none, or there was nothing before. */
export function changeOf(now: bigint, before: bigint): Change | undefined {
  if (before === 0n) return undefined
  const tenths = ((now > before ? now - before : before - now) * 2000n + before) / (2n * before)
  return tenths === 0n ? undefined : { up: now > before, text: PERCENT.format(Number(tenths) / 1000) }
}

/** By how many percentage points a rate moved. */
export function shiftOf(now: number, before: number): Change | undefined {
  const points = (Math.abs(now - before) * 100).toFixed(1)
  return points === '0.0' ? undefined : { up: now > before, text: `${points} pts` }
}
