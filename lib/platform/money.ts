/** Prices and totals are counted in millionths of a dollar, which is one unit of USDC. */
export const MICRO_DECIMALS = 6
export const MAX_PRICE_MICROS = 1_000_000_000_000n

export type ParsedPrice = { micros: bigint } | { problem: string }

const PRICE = /^([-+−]?)\s*\$?\s*([-−]?)([\d.,]+)\s*(?:usdc?|\$)?$/i
const GROUPED = /^[1-9]\d{0,2}(,\d{3})+$/
const NOT_A_PRICE = { problem: 'Give the price in dollars, such as 0.001 or $0.05.' }

/** Reads a price as people write it, and refuses what could be read in two ways. */
export function parsePrice(input: string | number): ParsedPrice {
  const text = typeof input === 'number' ? plainDecimal(input) : input.trim()
  const [, sign, innerSign, digits] = (text.length <= 400 && PRICE.exec(text)) || []
  if (digits === undefined) return NOT_A_PRICE
  if ((sign && sign !== '+') || innerSign) return { problem: 'A price cannot be negative.' }
  if (/^[1-9]\d{0,2},\d{3}$/.test(digits)) {
    const [thousands, decimal] = [digits.replace(',', ''), digits.replace(',', '.')]
    return { problem: `"${digits}" is ambiguous: write ${thousands} or ${decimal}.` }
  }
  const [, whole, fraction = ''] = /^(\d*)(?:\.(\d*))?$/.exec(withDecimalPoint(digits)) ?? []
  if (whole === undefined || whole + fraction === '') return NOT_A_PRICE
  if (/[1-9]/.test(fraction.slice(MICRO_DECIMALS))) {
    return { problem: 'A price has at most 6 decimals: $0.000001 is one token unit, which cannot be split.' }
  }
  const micros = BigInt(whole + fraction.slice(0, MICRO_DECIMALS).padEnd(MICRO_DECIMALS, '0'))
  if (micros === 0n) return { problem: 'A price must be more than zero.' }
  if (micros > MAX_PRICE_MICROS) return { problem: 'A price is at most $1,000,000.' }
  return { micros }
}

function withDecimalPoint(digits: string): string {
  const [whole = ''] = digits.split('.')
  if (GROUPED.test(whole)) return whole.replaceAll(',', '') + digits.slice(whole.length)
  return digits.includes('.') ? digits : digits.replace(',', '.')
}

// JavaScript prints very small and very large numbers with an exponent.
function plainDecimal(value: number): string {
  const [, sign, head, tail = '', exponent] = /^(-?)(\d)(?:\.(\d+))?e([-+]\d+)$/.exec(String(value)) ?? []
  if (exponent === undefined) return String(value)
  const shift = Number(exponent)
  if (shift < 0) return `${sign}0.${'0'.repeat(-shift - 1)}${head}${tail}`
  return `${sign}${head}${tail.padEnd(shift, '0')}`
}

/** The API's form of an amount: dollars with eight decimals. `divisor` gives an average, rounded half up. */
export function formatUsd(micros: bigint, divisor = 1n): string {
  const size = micros < 0n ? -micros : micros
  const digits = ((size * 200n + divisor) / (2n * divisor)).toString().padStart(9, '0')
  return `${micros < 0n ? '-' : ''}${digits.slice(0, -8)}.${digits.slice(-8)}`
}

/** An amount for a sentence: `$4.10`, `$0.001`. */
export function displayUsd(micros: bigint): string {
  return `$${formatUsd(micros).replace(/0{1,6}$/, '')}`
}

/** Converts to the units of a dollar token with at least six decimals. */
export function toTokenUnits(micros: bigint, decimals: number): bigint {
  return micros * 10n ** BigInt(decimals - MICRO_DECIMALS)
}
