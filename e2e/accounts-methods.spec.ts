import type { Page } from '@playwright/test'
import { verifyTypedData } from 'viem'
import { launch } from '../test/support/launch'
import { startOAuth } from '../test/support/oauth'
import { newSeller } from '../test/support/seller'
import { startSmtp } from '../test/support/smtp'
import { audit } from './support/audit'
import { button, expect, expectFieldError, field, newEmail, PASSWORD, test } from './support/fixtures'
import { installWallet } from './support/wallet'

const NEW = 'a different password'
const alert = (page: Page) => page.getByRole('main').getByRole('alert')

test('a wallet signs in after declining once, and its code loads only on the click', async ({ page }) => {
  const wallet = await installWallet(page, { chainId: 8453 })
  const scripts: Promise<string>[] = []
  page.on('response', (reply) => reply.url().endsWith('.js') && scripts.push(reply.text().catch(() => '')))
  const hasWalletCode = async () => (await Promise.all(scripts.splice(0))).join().includes('eip6963')
  await page.goto('/dashboard/account')
  await expect(button(page, 'Continue with Ethereum')).toBeEnabled()
  await expect(button(page, 'Continue with GitHub')).toHaveCount(0)
  expect(await hasWalletCode()).toBe(false)

  wallet.declines = true
  await button(page, 'Continue with Ethereum').click()
  await expect(alert(page)).toHaveText('You declined the request in your wallet.')
  expect(await hasWalletCode()).toBe(true)
  wallet.declines = false
  await button(page, 'Continue with Ethereum').click()

  await expect(page.getByRole('region', { name: 'Sign-in methods' })).toContainText(wallet.address)
  await expect(button(page, 'Change password')).toHaveCount(0)
  expect(await hasWalletCode()).toBe(false)
  await audit(page)
})

test('of two wallets the visitor picks one', async ({ page }) => {
  const first = await installWallet(page, { name: 'First' })
  await installWallet(page, { name: 'Second' })
  await page.goto('/sign-up')
  await button(page, 'Continue with Ethereum').click()
  await expect(page.getByText('Choose a wallet')).toBeVisible()
  await audit(page)
  await button(page, 'Continue with First').click()

  await expect(page).toHaveURL(/dashboard/)
  expect((await (await page.request.get('/api/account')).json()).data.identities[0].label).toBe(first.address)
})

test('with no wallet the page says so, and one that does not announce itself works', async ({ page }) => {
  await page.goto('/sign-in')
  await button(page, 'Continue with Ethereum').click()
  await expect(alert(page)).toContainText('no Ethereum wallet')

  await installWallet(page, { announce: false })
  await page.reload()
  await button(page, 'Continue with Ethereum').click()
  await expect(page).toHaveURL(/dashboard/)
})

test('the test wallet switches chain, signs typed data and reads the sandbox', async ({ page }) => {
  const { address } = await installWallet(page)
  await page.goto('/sign-in')
  const ask = (method, ...params) => page.evaluate((call) => window.ethereum.request(call), { method, params })
  const data = {
    domain: { chainId: 84532 },
    types: { Note: [{ name: 'n', type: 'uint256' }] },
    primaryType: 'Note',
    message: { n: '1' },
  }

  await expect(ask('eth_signTypedData_v4', address, JSON.stringify(data))).rejects.toThrow('another chain')
  await ask('wallet_switchEthereumChain', { chainId: '0x14a34' })
  const signature = await ask('eth_signTypedData_v4', address, JSON.stringify(data))
  expect(await verifyTypedData({ ...data, address, signature })).toBe(true)
  expect(await ask('eth_blockNumber')).toMatch(/^0x/)
})

test('a seller changes name and password from the user menu', async ({ page, seller, refusals }) => {
  refusals.push(400)
  await page.goto('/dashboard/projects')
  await expect(page.getByRole('status', { name: 'Loading' })).toHaveCount(0)
  await button(page, `Account: ${seller.email}`).click()
  await page.getByRole('menuitem', { name: 'Account' }).click()
  await field(page, 'Name').fill('Weather Co')
  await audit(page)
  await button(page, 'Save name').click()
  await expect(page.getByText('Name saved')).toBeVisible()

  await field(page, 'Current password').fill('not this one')
  await field(page, 'New password').fill(NEW)
  await button(page, 'Change password').click()
  await expectFieldError(page, 'Current password', 'not this one', /not your current password/)
  await field(page, 'Current password').fill(PASSWORD)
  await button(page, 'Change password').click()
  await expect(page.getByText('Password changed')).toBeVisible()
  await page.reload()
  await expect(field(page, 'Name')).toHaveValue('Weather Co')
})

test('without SMTP_URL a forgotten password leads to the command', async ({ page }) => {
  await page.goto('/sign-in')
  await page.getByRole('link', { name: 'Forgot your password?' }).click()

  await expect(page.getByText('farebox reset-password <email>')).toBeVisible()
  await audit(page)
})

test.describe('with mail and providers set up', () => {
  let smtp: Awaited<ReturnType<typeof startSmtp>>
  let oauth: Awaited<ReturnType<typeof startOAuth>>
  let server: Awaited<ReturnType<typeof launch>>
  test.beforeAll(async () => {
    smtp = await startSmtp()
    oauth = await startOAuth()
    server = await launch({ ...oauth.settings, SMTP_URL: smtp.url, SANDBOX: 'false' })
  })
  test.afterAll(() => Promise.all([server.stop(), smtp.stop(), oauth.stop()]))

  test('an emailed link sets a new password, once', async ({ page, refusals }) => {
    refusals.push(400)
    const { email } = await newSeller(server.url)
    await page.goto(`${server.url}/forgot-password`)
    await audit(page)
    await field(page, 'Email').fill(email)
    await button(page, 'Send reset link').click()
    await expect(page.getByText('Check your email')).toBeVisible()
    await expect.poll(() => smtp.to(email)).toHaveLength(1)
    const follow = async () => {
      await page.goto(/http\S+/.exec(smtp.to(email)[0].text)[0])
      await field(page, 'New password').fill(NEW)
      await button(page, 'Set password').click()
    }

    await follow()
    await page.getByRole('link', { name: 'Sign in' }).click()
    await field(page, 'Email').fill(email)
    await field(page, 'Password').fill(NEW)
    await button(page, 'Sign in').click()
    await expect(page).toHaveURL(/dashboard/)
    await follow()
    await expect(alert(page)).toContainText('has been used')
    await audit(page)
  })

  for (const name of ['GitHub', 'Google']) {
    test(`${name} explains a cancelled visit and a taken email, and signs a newcomer in`, async ({ page }) => {
      await page.goto(`${server.url}/sign-in`)
      const visit = async (person) => {
        oauth.person = person
        await expect(button(page, 'Sign in')).toBeEnabled()
        await button(page, `Continue with ${name}`).click()
      }
      await visit(undefined)
      await expect(alert(page)).toContainText('cancelled')
      await visit({ id: 1, email: (await newSeller(server.url)).email })
      await expect(alert(page)).toContainText('already exists')
      await audit(page)

      await page.goto(`${server.url}/dashboard/account`)
      await visit({ id: 2, email: newEmail() })
      await expect(page.getByRole('region', { name: 'Sign-in methods' })).toContainText(name)
    })
  }
})
