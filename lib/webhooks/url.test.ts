import { expect, test } from 'vitest'
import { createGuardedClient, isAllowedPrivateAddress, TARGET_REFUSED } from '@/lib/platform/outbound'
import { receiverProblem } from './url'

const ADDRESSES = { 'inside.test': '10.0.0.5', 'outside.test': '8.8.8.8' }
const resolve = async (name) => [
  { address: ADDRESSES[name] ?? (await Promise.reject(new Error('ENOTFOUND'))), family: 4 },
]

test.each([
  ['https://outside.test/', false, undefined],
  ['http://inside.test/', true, undefined],
  ['http://inside.test/', ['10.0.0.0/8'], undefined],
  ['http://inside.test/', false, 'https://'],
  ['http://outside.test/', true, 'https://'],
  ['http://8.8.8.8/', true, 'https://'],
  ['http://unknown.test/', true, 'https://'],
  ['https://10.0.0.5/', false, 'ALLOW_PRIVATE_TARGETS'],
])('%s with private targets %j', async (url, policy, words) => {
  expect(await receiverProblem(url, policy, resolve)).toEqual(words && expect.stringContaining(words))
})

test('plain HTTP is dialled only to an allowed private address', async () => {
  expect(['10.0.0.5', '8.8.8.8'].map((ip) => isAllowedPrivateAddress(ip, true))).toEqual([true, false])
  const client = createGuardedClient(
    true,
    async () => [{ address: '127.0.0.1', family: 4 }],
    () => false,
  )

  await expect(client.request({ origin: 'http://moved.test:9', path: '/', method: 'POST' })).rejects.toMatchObject({
    code: TARGET_REFUSED,
  })
})
