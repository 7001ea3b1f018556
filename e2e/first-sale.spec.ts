import { balanceOf, decode, newBuyer } from '../test/support/buyer'
import { button, copied, expect, field, newEmail, PASSWORD, test } from './support/fixtures'

test('a newcomer signs up, prices an endpoint and is paid by a stock client', async ({ page, baseURL }) => {
  await page.goto('/')
  await page.getByRole('link', { name: 'Create an account' }).click()
  await expect(page.getByRole('heading', { name: 'Create your account' })).toBeVisible()
  await field(page, 'Email').fill(newEmail())
  await field(page, 'Password').fill(PASSWORD)
  await button(page, 'Create account').click()

  await field(page, 'Project name').fill('Forecasts')
  await expect(page.getByRole('radio', { name: 'Sandbox' })).toBeChecked()
  await button(page, 'Continue').click()
  await button(page, 'Use a throwaway address').click()
  const payout = await field(page, 'Payout address').inputValue()
  await button(page, 'Create project').click()
  await button(page, 'Use the sample API').click()
  await field(page, 'Price (USD)').fill('0.0025')
  await button(page, 'Create endpoint').click()
  await expect(button(page, 'Send a test payment')).toBeVisible()
  const url = await copied(page, 'paid URL')

  await page.getByRole('link', { name: 'Transactions' }).click()
  await expect(page.getByText('No payments yet')).toBeVisible()
  const before = await balanceOf(baseURL, payout)
  const buyer = await newBuyer(baseURL)
  const response = await buyer.fetch(url)
  expect(response.status).toBe(200)
  expect((await balanceOf(baseURL, payout)) - before).toBe(2500n)

  // No reload: the open list must find the payment by itself.
  await expect(page.locator('tbody tr')).toHaveText([/\$0\.0025.*Settled.*\/weather/])
  expect(await copied(page, "buyer's address")).toBe(buyer.address)
  expect(await copied(page, 'transaction hash')).toBe(decode(response.headers.get('payment-response')).transaction)
})
