import { expect, test } from 'vitest'
import type { Transaction } from '@/components/api/types'
import { stepsOf } from './steps'

const at = '2030-01-31T12:00:00.000Z'
const VERIFIED = { requestedAt: at, verifiedAt: at, attempts: 1, upstreamStatus: 200, upstreamMs: 12 }
const after = (fields: Partial<Transaction>, upfront = false) =>
  stepsOf({ ...VERIFIED, ...fields } as Transaction, upfront)
    .slice(2)
    .map(({ title }) => title)

test("the upstream's answer stands before the charge, unless the charge came first", () => {
  const settled = { status: 'settled', settledAt: at } as const
  expect(after({ ...settled, pendingAt: at })).toEqual(['Your API answered HTTP 200', 'Pending', 'Settled'])
  expect(after(settled, true)).toEqual(['Settled', 'Your API answered HTTP 200'])
  expect(after({ ...settled, upstreamStatus: 500, refundOwed: true })).toEqual([
    'Settled',
    'Your API answered HTTP 500',
    'Refund owed',
  ])
})

test('an upstream that was silent is told from one that was never called', () => {
  const failed = { status: 'failed', failedAt: at, upstreamStatus: null } as const
  expect(after(failed)).toEqual(['Your API did not answer', 'Failed'])
  expect(after({ ...failed, upstreamMs: null })).toEqual(['Failed'])
})
