import { encodeEventTopics, getAddress, pad, toHex } from 'viem'
import { expect, test } from 'vitest'
import { fateInLogs, readFate, TOKEN_ABI } from './chain'

const [asset, from, to] = ['a', 'b', 'c'].map((digit) => getAddress(`0x${digit.repeat(40)}`))
const nonce = pad('0x01')
const question = {
  asset,
  authorization: { from, to, value: '5', nonce, validBefore: '9999999' },
  since: new Date(20_000_000),
}

const log = (eventName, args, data = '0x') => ({
  address: asset,
  topics: encodeEventTopics({ abi: TOKEN_ABI, eventName, args }),
  data,
  transactionHash: '0x77',
})
const used = (which = nonce) => log('AuthorizationUsed', { authorizer: from, nonce: which })
const transfer = (value) => log('Transfer', { from, to }, pad(toHex(value)))

test.each([
  ['the transfer after it', [used(), transfer(5)], 'paid'],
  ['the transfer before it, in a token that logs so', [transfer(5), used(), transfer(1), used(pad('0x02'))], 'paid'],
  ["its own transfer and not a neighbour's", [used(pad('0x02')), transfer(5), used(), transfer(1)], 'cancelled'],
  ["no other contract's log", [used(), { ...transfer(5), address: to }], 'cancelled'],
])('an authorization is judged by %s', (_what, logs, kind) => {
  expect(fateInLogs(logs, question).kind).toBe(kind)
})

test('a transfer from long ago is found on a server that limits log searches', async () => {
  const client = {
    getBlock: async ({ blockNumber = 1_000_000n } = {}) => ({ number: blockNumber, timestamp: blockNumber * 2n }),
    readContract: async () => true,
    getTransactionReceipt: async () => ({ logs: [used(), transfer(5)] }),
    async getLogs({ fromBlock, toBlock, event }) {
      if (toBlock - fromBlock >= 500n) throw new Error('range too wide')
      return event.name === 'AuthorizationUsed' && fromBlock <= 10_050n && toBlock >= 10_050n ? [used()] : []
    },
  }

  expect(await readFate(client, question)).toEqual({ kind: 'paid', txHash: '0x77' })
  await expect(readFate({ ...client, getLogs: async () => [] }, question)).rejects.toThrow('no log')
})
