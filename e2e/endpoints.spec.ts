import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { button, copied, expect, expectFieldError, field, test } from './support/fixtures'

const run = promisify(execFile)

test('a test payment shows the offer, the payment, the response and the transaction', async ({
  page,
  seller,
  upstream,
}) => {
  const project = await seller.project()
  const endpoint = await seller.endpoint(project, { path: '/data/*', upstreamUrl: upstream, priceUsd: '0.000125' })
  await page.goto(`/dashboard/${project.id}/endpoints/${endpoint.id}`)
  await page.getByText('Change the request').click()
  await field(page, 'In place of the *').fill('oslo')
  await field(page, 'Query').fill('days=2')
  await button(page, 'Send a test payment').click()

  const steps = page.getByRole('list', { name: 'Steps of the payment' }).getByRole('listitem')
  await expect(steps).toHaveText([
    /Offer.*HTTP 402.*\$0\.000125/,
    /Payment.*Signed.*0x/,
    /Response.*HTTP 200.*\/oslo\?days=2.*<b>as text<\/b>/s,
    /Transaction.*Settled.*\$0\.00 → \$0\.000125/,
  ])

  await field(page, 'In place of the *').fill('broken')
  await button(page, 'Send a test payment').click()
  await expect(steps.nth(2)).toContainText('HTTP 500')
  await expect(steps.nth(3)).toContainText('Failed')
})

test('the snippets run as pasted', async ({ page, seller }) => {
  const project = await seller.project()
  const endpoint = await seller.endpoint(project)
  await page.goto(`/dashboard/${project.id}/endpoints/${endpoint.id}`)

  const script = await run(process.execPath, ['--input-type=module', '-e', await copied(page, 'fetch snippet')])
  expect(script.stdout).toContain('200')
  const payments = await seller.api('GET', `/projects/${project.id}/transactions`)
  expect(payments).toMatchObject([{ status: 'settled', amountUsd: '0.00100000' }])

  await page.getByRole('tab', { name: 'curl' }).click()
  const curl = await run('sh', ['-c', await copied(page, 'curl command')])
  expect(curl.stdout).toMatch(/^HTTP\/1.1 402.*^payment-required:/ims)
})

test('errors stand beside their field, keep what was typed and store nothing', async ({
  page,
  seller,
  refusals,
  upstream,
}) => {
  refusals.push(400)
  const project = await seller.project()
  await page.goto(`/dashboard/${project.id}/endpoints/new`)
  await field(page, 'Path').fill('/report')
  await field(page, 'Upstream URL').fill(upstream)
  await field(page, 'Price (USD)').fill('1,000')
  await button(page, 'Create endpoint').click()
  await expectFieldError(page, 'Price (USD)', '1,000', /ambiguous/)
  await expect(field(page, 'Path')).toHaveValue('/report')

  await field(page, 'Price (USD)').fill('$0.01')
  await page.getByText('Advanced').click()
  await button(page, 'Add price rule').click()
  await field(page, 'Rule 1 name').fill('size')
  await field(page, 'Rule 1 equals').fill('large')
  await field(page, 'Rule 1 price').fill('0')
  await page.getByText('Advanced').click()
  await button(page, 'Create endpoint').click()
  await expectFieldError(page, 'Rule 1 price', '0', /zero/)
  expect(await seller.api('GET', `/projects/${project.id}/endpoints`)).toEqual([])

  await field(page, 'Rule 1 price').fill('0.05')
  await button(page, 'Create endpoint').click()
  await expect(page.getByRole('heading', { name: '/report' })).toBeVisible()
  expect(await seller.api('GET', `/projects/${project.id}/endpoints`)).toMatchObject([
    { priceUsd: '0.01000000', priceRules: [{ in: 'query', name: 'size', equals: 'large', priceUsd: '0.05000000' }] },
  ])
})

test('an endpoint is edited without losing its hidden headers, then deleted', async ({
  page,
  seller,
  upstream,
  refusals,
}) => {
  refusals.push(400)
  const project = await seller.project()
  const endpoint = await seller.endpoint(project, { upstreamUrl: upstream, upstreamHeaders: { 'X-Api-Key': 'first' } })
  const steps = page.getByRole('list', { name: 'Steps of the payment' })
  await page.goto(`/dashboard/${project.id}/endpoints/${endpoint.id}`)
  await field(page, 'Price (USD)').fill('0,05')
  await button(page, 'Save changes').click()
  await expect(page.getByText('$0.05 per request')).toBeVisible()
  await button(page, 'Send a test payment').click()
  await expect(steps).toContainText(/\$0\.05.*"first"/s)

  await page.getByText('Advanced').click()
  await button(page, 'Replace headers').click()
  await field(page, 'Header 1 name').fill('X-Api-Key')
  await field(page, 'Header 1 value').fill('second')
  await button(page, 'Add header').click()
  await field(page, 'Header 2 name').fill('x-api-key')
  await button(page, 'Save changes').click()
  await expectFieldError(page, 'Header 2 name', 'x-api-key', /twice/)
  await field(page, 'Header 2 name').fill('Host')
  await button(page, 'Save changes').click()
  await expect(page.getByRole('group', { name: 'Upstream headers' })).toHaveAccessibleDescription(/Host/)
  await button(page, 'Remove header 2').click()
  await button(page, 'Save changes').click()
  await expect(button(page, 'Replace headers')).toBeVisible()
  await button(page, 'Send a test payment').click()
  await expect(steps).toContainText('"second"')

  await button(page, 'Delete endpoint').click()
  await button(page.getByRole('dialog'), 'Delete endpoint').click()
  await expect(page.getByText('No endpoints yet')).toBeVisible()
  await page.getByRole('link', { name: 'Transactions' }).click()
  await expect(page.getByRole('row', { name: /Settled.*\/weather/ })).toHaveCount(2)
})
