import { expect, test } from 'vitest'
import { changeOf, formatRate, shiftOf } from './figures'
import { nameOf, peakOf, stepsUpTo } from './series'

test('a change is rounded to a tenth, and is absent with nothing to compare', () => {
  expect(changeOf(5n, 3n)).toEqual({ up: true, text: '66.7%' })
  expect(changeOf(0n, 3n)).toEqual({ up: false, text: '100.0%' })
  expect(changeOf(3n, 3n)).toBeUndefined()
  expect(changeOf(3n, 0n)).toBeUndefined()
  expect(shiftOf(0.02, 0.035)).toEqual({ up: false, text: '1.5 pts' })
})

test('a rate never rounds to none or all, and a rate of nothing is no figure', () => {
  const shown = [0, 0.00001, 0.25, 0.99999, 1].map((rate) => formatRate(rate, 100_000))
  expect(shown).toEqual(['0%', '<0.1%', '25.0%', '>99.9%', '100%'])
  expect(formatRate(0, 0)).toBe('–')
})

test('the peak is found between amounts that a float cannot tell apart', () => {
  const point = (revenue: string) => ({ date: '2026-01-01', revenue, transactionCount: 1 })
  expect(peakOf(['90000000000.00000100', '90000000000.00000200'].map(point))?.revenue).toBe('90000000000.00000200')
  expect(peakOf([point('0.00000000')])).toBeUndefined()
})

test('buckets are named in UTC', () => {
  expect(['2026-01-01', '2026-01-01T23:00:00.000Z'].map(nameOf)).toEqual(['Jan 1, 2026', '23:00–23:59 UTC'])
})

test('an axis ends at the first round step that holds the highest bar', () => {
  expect(stepsUpTo(4.6)).toEqual([0, 1, 2, 3, 4, 5])
  expect(stepsUpTo(7200)).toEqual([0, 2000, 4000, 6000, 8000])
  expect(stepsUpTo(0.000123).at(-1)).toBeCloseTo(0.000125, 9)
})
