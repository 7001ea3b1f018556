import { expect, test } from 'vitest'
import { wantsPage } from './accept'

test.each([
  ['GET', 'text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,*/*;q=0.8', true],
  ['GET', 'text/html', true],
  ['GET', 'application/json;q=0.5, text/html', true],
  ['POST', 'text/html', false],
  ['GET', undefined, false],
  ['GET', '*/*', false],
  ['GET', 'application/json, text/plain, */*', false],
  ['GET', 'text/html, application/json', false],
  ['GET', 'text/html;q=0', false],
  ['GET', 'text/html;q=much', false],
])('%s with Accept: %s gets the page: %s', (method, accept, expected) => {
  expect(wantsPage({ method, headers: { accept } })).toBe(expected)
})
