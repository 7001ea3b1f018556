import { expect, test } from 'vitest'
import { retryAfterMs, retryDelayMs } from './schedule'

test('a wait varies by a tenth either way, and Retry-After only lengthens it', () => {
  expect([retryDelayMs(0, 0, () => 0), retryDelayMs(0, 1000, () => 1), retryDelayMs(0, 9000, () => 1)]).toEqual([
    4500, 5500, 9000,
  ])
  expect(retryDelayMs(7, 9000)).toBeUndefined()
})

test.each([
  ['120', 120_000],
  ['Thu, 01 Jan 1970 00:01:00 GMT', 60_000],
  ['99999999999', 86_400_000],
  ['soon', 0],
  [undefined, 0],
])('Retry-After: %s is %i ms', (header, ms) => {
  expect(retryAfterMs(header, 0)).toBe(ms)
})
