import { randomInt, randomUUID } from 'node:crypto'
import { generatePrivateKey, privateKeyToAccount } from 'viem/accounts'
import { createSiweMessage } from 'viem/siwe'
import { afterAll, describe, expect, test } from 'vitest'
import { useFarebox } from '../support/farebox'
import { NOWHERE } from '../support/launch'
import { startOAuth } from '../support/oauth'
import { apiClient, newSeller, PASSWORD } from '../support/seller'

const oauth = await startOAuth()
afterAll(() => oauth.stop())
// No chain can be reached, so none is asked about a signature.
const server = useFarebox({ ...oauth.settings, RPC_URL_84532: NOWHERE })

const newWallet = () => privateKeyToAccount(generatePrivateKey())
const newPerson = () => ({ id: randomInt(2 ** 40), email: `${randomUUID()}@example.com` })
const minutes = (n) => new Date(Date.now() + n * 60_000)

async function outcome(client, url) {
  const error = new URL(url, server.url).searchParams.get('error')
  return { client, error, account: (await client.get('/api/account')).data }
}

async function proofBy(wallet, changes = {}) {
  const { nonce } = await apiClient(server.url).create('/api/auth/nonce')
  const here = { domain: new URL(server.url).host, uri: server.url, version: '1', chainId: 84532 }
  const message = createSiweMessage({ ...here, address: wallet.address, nonce, ...changes })
  return { message, signature: await wallet.signMessage({ message }) }
}

async function present(proof) {
  const client = apiClient(server.url)
  return outcome(client, (await client.authForm('callback/ethereum', proof)).url)
}

async function visit(provider, person, returner = undefined) {
  oauth.person = person
  const client = apiClient(server.url)
  const { url } = await client.authForm(`signin/${provider}`)
  const back = (await fetch(url, { redirect: 'manual' })).headers.get('location')
  const reply = await (returner ?? client).get(back.replace(server.url, ''))
  return outcome(returner ?? client, reply.headers.get('location'))
}

describe('Ethereum', () => {
  test('a wallet gets one account, however many of its first visits come at once', async () => {
    const wallet = newWallet()
    const visits = await Promise.all([1, 2, 3, 4].map(async () => present(await proofBy(wallet))))

    expect(visits[0].account).toMatchObject({
      email: null,
      hasPassword: false,
      identities: [{ provider: 'ethereum', label: wallet.address }],
    })
    expect(new Set(visits.map(({ account }) => account.id)).size).toBe(1)
    const change = await visits[0].client.post('/api/account/password', { currentPassword: 'x', newPassword: PASSWORD })
    expect(change.status).toBe(409)
  })

  test('of ten copies of one signature, one signs in', async () => {
    const proof = await proofBy(newWallet())
    const copies = await Promise.all(Array.from({ length: 10 }, () => present(proof)))

    expect(copies.filter(({ account }) => account)).toHaveLength(1)
    expect(copies.filter(({ error }) => error === 'WalletRefused')).toHaveLength(9)
  })

  test.each([
    ['another domain', { domain: 'other.example' }],
    ['another URI', { uri: 'https://other.example' }],
    ['another scheme', { scheme: 'https' }],
    ['a nonce that was never issued', { nonce: 'neverissued' }],
    ['a past expiry', { expirationTime: minutes(-1) }],
    ['a start in the future', { notBefore: minutes(60) }],
    ['an old time of issue', { issuedAt: minutes(-60) }],
    ['a time of issue in the future', { issuedAt: minutes(60) }],
    ["another wallet's address", { address: newWallet().address }],
  ])('a message with %s is refused', async (_, changes) => {
    expect(await present(await proofBy(newWallet(), changes))).toMatchObject({
      error: 'WalletRefused',
      account: undefined,
    })
  })

  test('a broken proof is refused and spends no nonce', async () => {
    const proof = await proofBy(newWallet())
    for (const broken of [{}, { ...proof, message: 'hello\0' }, { ...proof, signature: `0x${'0'.repeat(130)}` }]) {
      expect((await present(broken)).error).toBe('WalletRefused')
    }
    expect((await present(proof)).account).toBeDefined()
  })

  test('a nonce expires, and is then pruned', async () => {
    const proof = await proofBy(newWallet())
    await server.sql("UPDATE wallet_nonces SET expires_at = expires_at - interval '10 minutes'")

    expect((await present(proof)).error).toBe('WalletRefused')
    await proofBy(newWallet())
    expect(await server.sql('SELECT nonce FROM wallet_nonces')).toHaveLength(1)
  })
})

describe.each(['github', 'google'])('%s', (provider) => {
  test('an account follows the id, not the email', async () => {
    const person = newPerson()
    const { account } = await visit(provider, person)

    expect(account).toMatchObject({ email: person.email, hasPassword: false, identities: [{ provider }] })
    expect((await visit(provider, { ...newPerson(), id: person.id })).account.id).toBe(account.id)
    expect((await visit(provider, { ...newPerson(), email: person.email })).error).toBe('EmailTaken')
  })

  test('an equal email does not open an account that has a password', async () => {
    const seller = await newSeller(server.url)

    expect(await visit(provider, { ...newPerson(), email: seller.email.toUpperCase() })).toMatchObject({
      error: 'EmailTaken',
      account: undefined,
    })
    expect((await seller.get('/api/account')).data.identities).toEqual([])
  })

  test('an unverified email is not kept', async () => {
    expect((await visit(provider, { ...newPerson(), verified: false })).account.email).toBeNull()
  })

  test('a visit that is cancelled, or comes back in another browser, signs nobody in', async () => {
    const refused = { error: expect.stringContaining('Callback'), account: undefined }

    expect(await visit(provider, undefined)).toMatchObject(refused)
    expect(await visit(provider, newPerson(), apiClient(server.url))).toMatchObject(refused)
  })
})

describe('SIGNUP', () => {
  const newcomers = () => {
    const [wallet, atGitHub, atGoogle] = [newWallet(), newPerson(), newPerson()]
    return [
      async () => present(await proofBy(wallet)),
      () => visit('github', atGitHub),
      () => visit('google', atGoogle),
    ]
  }
  const restart = async (SIGNUP) => {
    await server.signal('SIGINT')
    await server.start({ SIGNUP })
  }

  test('closed refuses newcomers by every provider, and still admits those with an account', async () => {
    const known = newcomers()
    for (const signIn of known) await signIn()
    const seller = await newSeller(server.url)
    await restart('closed')

    for (const signIn of newcomers())
      expect(await signIn()).toMatchObject({ error: 'SignupClosed', account: undefined })
    await expect(newSeller(server.url)).rejects.toThrow('403')
    for (const signIn of known) expect((await signIn()).account).toBeDefined()
    expect((await seller.signIn(seller.email)).url).not.toContain('error')
  })

  test('first admits one newcomer, by whichever provider', async () => {
    await restart('first')
    for (const winner of [0, 1, 2]) {
      await server.sql('DELETE FROM users')
      expect((await newcomers()[winner]()).account).toBeDefined()
      for (const signIn of newcomers()) expect((await signIn()).error).toBe('SignupClosed')
    }
  })
})
