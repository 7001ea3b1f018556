/** "0.00100000" as "0.001", and "5.00000000" as "5.00". Works on the digits, so nothing is rounded. */
export function plainAmount(amount: string): string {
  const [whole = '0', fraction = ''] = amount.split('.')
  return `${whole}.${fraction.replace(/0+$/, '').padEnd(2, '0')}`
}

export function formatUsd(amount: string): string {
  return `$${plainAmount(amount).replace(/\B(?=(\d{3})+\.)/g, ',')}`
}

/** Keeps both ends of an address, hash or id, which are the parts that people compare. */
export function shorten(value: string): string {
  return value.length > 16 ? `${value.slice(0, 8)}…${value.slice(-4)}` : value
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? one : many}`
}

/** A span of time in at most two units, such as "5 h 59 min". */
export function formatSpan(ms: number): string {
  const seconds = Math.ceil(ms / 1000)
  if (seconds < 60) return `${seconds} s`
  const minutes = Math.round(seconds / 60)
  if (minutes < 60) return `${minutes} min`
  const hours = Math.floor(minutes / 60)
  if (hours >= 48) return `${Math.round(hours / 24)} days`
  return minutes % 60 ? `${hours} h ${minutes % 60} min` : `${hours} h`
}
