import fc from 'fast-check'
import { expect, test } from 'vitest'
import { displayUsd, formatUsd, MAX_PRICE_MICROS, parsePrice, toTokenUnits } from './money'

const SEEDED = { seed: 402, numRuns: 2000 }
const prices = fc.oneof(fc.bigInt(1n, MAX_PRICE_MICROS), fc.bigInt(1n, 2_000_000n))

test.each([
  [0.001, 1000n],
  ['0.001', 1000n],
  ['$0.001', 1000n],
  [' 0.001 USDC ', 1000n],
  ['$ .5', 500_000n],
  ['0,05', 50_000n],
  ['0,001', 1000n],
  ['12,5', 12_500_000n],
  ['1,000.50', 1_000_500_000n],
  ['0.00100000', 1000n],
  [0.000001, 1n],
  [1.005, 1_005_000n],
])('%j is %i millionths', (input, micros) => {
  expect(parsePrice(input)).toEqual({ micros })
})

test.each([
  ['1,000', 'ambiguous'],
  ['$12,345', 'ambiguous'],
  [0, 'more than zero'],
  ['0.00', 'more than zero'],
  [-1, 'negative'],
  ['$-1', 'negative'],
  ['0.0000015', 'token unit'],
  [1e-7, 'token unit'],
  [0.1 + 0.2, 'token unit'],
  [1e21, 'at most'],
  ['1e3', 'in dollars'],
  ['1.2.3', 'in dollars'],
  ['1 000', 'in dollars'],
  ['5 EUR', 'in dollars'],
  ['.', 'in dollars'],
  [Number.NaN, 'in dollars'],
])('%j is refused: %s', (input, words) => {
  expect(parsePrice(input).problem).toContain(words)
})

test('every price survives each way of writing it', () => {
  fc.assert(
    fc.property(prices, (micros) => {
      const text = formatUsd(micros)
      for (const form of [text, Number(text), displayUsd(micros), ` ${text} usdc`, text.replace('.', ',')]) {
        expect(parsePrice(form)).toEqual({ micros })
      }
    }),
    SEEDED,
  )
})

test('any input gives a price in range or a reason', () => {
  const priceLike = fc.string({ unit: fc.constantFrom(...'0123456789.,$- e') })
  fc.assert(
    fc.property(fc.oneof(fc.string({ unit: 'binary' }), fc.double(), priceLike), (input) => {
      const { micros, problem } = parsePrice(input)
      expect(problem ? problem.length > 0 : micros > 0n && micros <= MAX_PRICE_MICROS).toBe(true)
    }),
    SEEDED,
  )
})

test('amounts are written exactly', () => {
  expect([formatUsd(0n), formatUsd(-1n), formatUsd(2n, 3n)]).toEqual(['0.00000000', '-0.00000100', '0.00000067'])
  expect([displayUsd(4_100_000n), displayUsd(1000n)]).toEqual(['$4.10', '$0.001'])
  expect(toTokenUnits(1n, 18)).toBe(10n ** 12n)
})
