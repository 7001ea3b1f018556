import { Challenge } from 'mppx'
import { evm } from 'mppx/client'

export const mppMethod = (account) => evm.charge({ account, authorization: { name: 'USDC', version: '2' } })

export async function challengeAt(url, init) {
  const response = await fetch(url, init)
  await response.text()
  return Challenge.fromResponse(response)
}

/** An `Authorization` header made by mppx. */
export function credentialFor(account, challenge) {
  return mppMethod(account).createCredential({ challenge, context: {} })
}

export const openCredential = (header) => JSON.parse(Buffer.from(header.slice('Payment '.length), 'base64url'))
export const closeCredential = (value) => `Payment ${Buffer.from(JSON.stringify(value)).toString('base64url')}`
