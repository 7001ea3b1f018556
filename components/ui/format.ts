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
