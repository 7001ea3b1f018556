import { audit } from './support/audit'
import { addDemo } from './support/demo'
import { button, expect, expectFieldError, field, newAddress, test } from './support/fixtures'

test('a wallet that has never paid can be blocked, and unblocked', async ({ page, seller }) => {
  const project = await seller.project()
  await page.goto(`/dashboard/${project.id}/customers`)
  await expect(page.getByText('No customers yet')).toBeVisible()
  await audit(page)

  await button(page, 'Block a wallet').click()
  await field(page, 'Wallet address').fill('0x12')
  await button(page, 'Block wallet').click()
  await expectFieldError(page, 'Wallet address', '0x12', /40 hex digits/)
  await field(page, 'Wallet address').fill(newAddress())
  await button(page, 'Block wallet').click()
  await page.getByRole('table').getByText('Blocked').click()
  await expect(page.getByText('No payments yet')).toBeVisible()
  await button(page, 'Unblock').click()
  await button(page, 'Unblock wallet').click()
  await expect(button(page, 'Block')).toBeVisible()

  await page.goto(`/dashboard/${project.id}/audit?action=customer.`)
  await expect(page.locator('tbody tr')).toHaveText([/Wallet unblocked/, /Wallet blocked/])
  await page.goto(`/dashboard/${project.id}/customers/nobody`)
  await expect(page.getByText('Customer not found')).toBeVisible()
})

test('a label stays text, and the gate refuses a wallet that was blocked here', async ({ page, seller }) => {
  const project = await seller.project()
  const endpoint = await seller.endpoint(project)
  const pay = () => seller.api('POST', `/projects/${project.id}/endpoints/${endpoint.id}/test-payment`, {})
  await pay()
  await page.goto(`/dashboard/${project.id}/customers`)
  await page.getByRole('table').getByText('New', { exact: true }).click()

  const label = '<img src=x onerror=alert(1)> & <b>Co</b>'
  await button(page, 'Add a label').click()
  await field(page, 'Label').fill(label)
  await button(page, 'Save label').click()
  await expect(page.getByRole('heading', { level: 1 })).toHaveText(label)

  await button(page, 'Block').click()
  await expect(page.getByRole('dialog')).toContainText('refused before anything is charged')
  await button(page, 'Block wallet').click()
  await expect(button(page, 'Unblock')).toBeVisible()
  const { response, sellerBalanceUsd } = await pay()
  expect(response.body).toContain('PAYER_BLOCKED')
  expect(sellerBalanceUsd.after).toBe(sellerBalanceUsd.before)

  await page.getByRole('main').getByRole('link', { name: 'Customers' }).click()
  await expect(page.getByRole('table', { name: 'Customers' })).toContainText(label)
})

test("a wallet whose only payment failed has a page, though it is nobody's customer", async ({
  page,
  seller,
  upstream,
  refusals,
}) => {
  refusals.push(404)
  const project = await seller.project()
  const endpoint = await seller.endpoint(project, { upstreamUrl: `${upstream}/broken` })
  const { payment } = await seller.api('POST', `/projects/${project.id}/endpoints/${endpoint.id}/test-payment`, {})
  await page.goto(`/dashboard/${project.id}/customers/${payment.payer}`)
  await expect(page.locator('tbody tr')).toHaveText([/Failed/])
  await expect(button(page, 'Block')).toBeVisible()
})

test('a full list sorts and searches in the URL, and leads to a chart and payments', async ({ page, seller }) => {
  const projectId = await addDemo(seller)
  const get = (path: string) => seller.api('GET', `/projects/${projectId}${path}`)
  const [{ overview }, [newest]] = [await get('/analytics/revenue?period=7d'), await get('/customers?sort=first')]
  const rows = page.locator('tbody tr')
  await page.goto(`/dashboard/${projectId}/customers?period=7d`)
  await expect(page.getByRole('region', { name: 'New and returning' })).toContainText(
    new RegExp(`New${overview.newPayers}\\D+Returning${overview.returningPayers}\\D`),
  )
  await field(page, 'Sort by').selectOption('first')
  await expect(rows.first()).toContainText(newest.payerWallet.slice(0, 8))
  await expect(rows.getByText('New', { exact: true })).toHaveCount(overview.newPayers)
  await audit(page)

  await field(page, 'Search').fill(newest.payerWallet.slice(2, 20))
  await expect(page).toHaveURL(/sort=first&search=\w{18}$/)
  await page.reload()
  await expect(rows).toHaveCount(1)
  await field(page, 'Blocked only').check()
  await expect(page.getByText('No customers match')).toBeVisible()
  await button(page, 'Clear filters').click()
  await expect(rows).toHaveCount(25)

  await rows.first().getByRole('link').click()
  await expect(page.getByRole('figure', { name: 'Spend in the last 30 days' })).toBeVisible()
  await expect(page.getByRole('table', { name: 'Payments' }).locator('tbody tr')).toHaveCount(10)
  await audit(page)
})
