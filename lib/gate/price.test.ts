import fc from 'fast-check'
import { expect, test } from 'vitest'
import { isAppError } from '@/lib/platform/errors'
import { priceOf } from './price'

const RULES = [
  { in: 'query', name: 'size', equals: 'large', priceMicros: '30' },
  { in: 'query', name: 'count', equals: 100, priceMicros: '31' },
  { in: 'header', name: 'X-Tier', equals: 'pro', priceMicros: '20' },
  { in: 'json', name: 'options.model', equals: 'big', priceMicros: '40' },
  { in: 'json', name: 'hd', equals: true, priceMicros: '50' },
]

function price({ query = '', headers = {}, json = '' }) {
  const body = { size: json.length, bytes: json.length > 1024 * 1024 ? undefined : Buffer.from(json) }
  try {
    return priceOf(1n, RULES, { query, body, headers: { 'content-type': 'application/json', ...headers } })
  } catch (error) {
    if (!isAppError(error)) throw error
    return error.status
  }
}

test.each([
  [{}, 1n],
  [{ query: 'size=small&q=a%26b;c&sizes=large' }, 1n],
  [{ query: 'size=a%2Bb%26c' }, 1n],
  [{ query: 's%69ze=l%61rge' }, 30n],
  [{ query: 'count=100&size=large' }, 30n],
  [{ headers: { 'x-tier': 'pro' }, json: '{"hd":true}' }, 20n],
  [{ json: '{"options":{"\\u006dodel":"big"}}' }, 40n],
  [{ json: '{"options":null,"hd":false,"other":{"hd":true}}' }, 1n],
  [{ json: '{"hd":"true"}' }, 50n],
])('%j costs %i', (request, micros) => {
  expect(price(request)).toBe(micros)
})

test.each(
  [
    ...[
      'size=small&size=large',
      'SIZE=large',
      'size[]=large',
      'size=LARGE',
      'size=+large',
      'size=large%00x',
      'a=1;size=large',
      'size=large;a',
      'size=%256carge',
      '%2573ize=large',
      'count=1e2',
      'count=0100',
      'size=small,large',
    ].map((query) => ({ query })),
    { headers: { 'x-tier': 'free, pro' } },
    { headers: { x_tier: 'pro' } },
    ...[
      '{"hd":false,"hd":true}',
      '{"HD":true}',
      '{"hd":1}',
      '{"hd":[true]}',
      '[{"hd":true}]',
      '{"hd":true,}',
      '\ufeff{"hd":true}',
      '{"options":{},"options":{"model":"big"}}',
      '['.repeat(100_000),
    ].map((json) => ({ json })),
    { json: 'hd=true', headers: { 'content-type': 'application/x-www-form-urlencoded' } },
    { json: '{}', headers: { 'content-type': 'application/json; charset=utf-7' } },
    { json: '{}', headers: { 'content-encoding': 'gzip' } },
  ].map((request) => [JSON.stringify(request).slice(0, 90), request]),
)('%s is refused as unclear', (_name, request) => {
  expect(price(request)).toBe(400)
})

test('padding cannot push a priced field out of sight', () => {
  expect(price({ json: `{"pad":"${'x'.repeat(1024 * 1024)}","hd":true}` })).toBe(413)
})

test('a query that any lax parser reads as the dear thing never gets the cheap price', () => {
  const pieces = fc.constantFrom(
    'size',
    'SIZE',
    's%69ze',
    'size[]',
    '=',
    'large',
    'Large',
    '%6Carge',
    'small',
    '&',
    ';',
    '+',
    'size=',
    '=large',
  )
  fc.assert(
    fc.property(fc.string({ unit: pieces, maxLength: 8 }), (query) => {
      const pairs = [query, query.replaceAll(';', '&')].flatMap((text) => [...new URLSearchParams(text.toLowerCase())])
      const dear = pairs.some(([name, value]) => name.trim().replace('[]', '') === 'size' && value.trim() === 'large')
      expect(dear ? [30n, 400] : [1n, 400]).toContain(price({ query }))
    }),
    { seed: 402, numRuns: 5000 },
  )
})
