import { type Address, getAddress, zeroAddress } from 'viem'
import { z } from 'zod'
import { parsePrice } from './money'

function required(what: string): (issue: { input?: unknown }) => string {
  return (issue) => (issue.input === undefined ? 'This is required.' : `This must be ${what}.`)
}

/** Text of at most `max` characters, where an emoji counts as one. */
export function text(max: number, min = 1): z.ZodString {
  return z
    .string({ error: required('text') })
    .trim()
    .min(min, 'This is required.')
    .refine((value) => [...value].length <= max, `Use at most ${max} characters.`)
    .meta({ maxLength: max })
}

export function wholeNumber(min: number, max: number): z.ZodInt {
  const problem = `This must be a whole number from ${min} to ${max}.`
  return z.int(problem).min(min, problem).max(max, problem)
}

/** A number in a query string. */
export function queryNumber(min: number, max: number): z.ZodType<number, string> {
  return z
    .string()
    .regex(/^\d{1,15}$/, `This must be a whole number from ${min} to ${max}.`)
    .transform(Number)
    .pipe(wholeNumber(min, max))
}

/** A price as people write it, read into millionths of a dollar. */
export const Price = z
  .union([z.string(), z.number()], { error: required('a price such as 0.001') })
  .transform((input, context): bigint => {
    const price = parsePrice(input)
    if ('micros' in price) return price.micros
    context.addIssue({ code: 'custom', message: price.problem })
    return z.NEVER
  })
  .meta({ description: 'Dollars, with at most 6 decimals.', examples: ['0.001'] })

function addressProblem(value: string): string | undefined {
  if (!/^0x[0-9a-fA-F]{40}$/.test(value)) return 'An address is 0x followed by 40 hex digits.'
  if (value === zeroAddress) return 'Money sent to the zero address is lost.'
  const mixedCase = /[a-f]/.test(value) && /[A-F]/.test(value)
  if (mixedCase && getAddress(value) !== value) return 'The checksum of this address is wrong. Look for a typo.'
  return undefined
}

/** An EVM address, returned with its checksum. */
export const WalletAddress = z
  .string({ error: required('an address') })
  .trim()
  .transform((value, context): Address => {
    const problem = addressProblem(value.replace(/^0X/, '0x'))
    if (!problem) return getAddress(value.toLowerCase())
    context.addIssue({ code: 'custom', message: problem })
    return z.NEVER
  })

export const Timestamp = z.iso.datetime()
export const InputTime = z.iso
  .datetime({ offset: true, error: 'Give the time in ISO 8601, such as 2030-01-31T12:00:00Z.' })
  .transform((value) => new Date(value))
export const Usd = z.string().meta({ description: 'Dollars, with eight decimals.', examples: ['0.00100000'] })
