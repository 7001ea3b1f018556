import { button, copied, expect, expectFieldError, field, test } from './support/fixtures'

test('a seller connects Stripe, never sees the keys again, and disconnects', async ({ page, seller, refusals }) => {
  refusals.push(400)
  const project = await seller.project()
  await page.goto(`/dashboard/${project.id}/settings`)
  expect(await copied(page, 'webhook URL')).toContain(`/api/stripe/webhook/${project.id}`)
  await field(page, 'Stripe secret key').fill('sk_live_abc')
  await field(page, 'Webhook signing secret').fill('whsec_abc')
  await button(page, 'Connect Stripe').click()
  await expectFieldError(page, 'Stripe secret key', 'sk_live_abc', /needs a test key/)

  await field(page, 'Stripe secret key').fill('sk_test_abc')
  await button(page, 'Connect Stripe').click()
  await expect(page.getByText('Test mode', { exact: true })).toBeVisible()
  await expect(field(page, 'Stripe secret key')).toHaveValue('')

  await button(page, 'Disconnect').click()
  await button(page.getByRole('dialog'), 'Disconnect').click()
  await expect(button(page, 'Connect Stripe')).toBeVisible()
})
