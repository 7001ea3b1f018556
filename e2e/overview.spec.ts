import type { Page } from '@playwright/test'
import { formatUsd } from '../components/ui/format'
import { audit } from './support/audit'
import { addDemo } from './support/demo'
import { button, expect, field, test } from './support/fixtures'

const card = (page: Page, name: string) => page.getByRole('region', { name })
const stat = (page: Page, label: string) => page.locator('dl > div', { has: page.getByText(label, { exact: true }) })
const figure = (page: Page, label: string) => stat(page, label).locator('dd > span').first()

test('the overview starts empty, and finds the first sale without a reload', async ({ page, seller }) => {
  const project = await seller.project()
  await page.goto(`/dashboard/${project.id}/endpoints`)
  await expect(page.getByText('No endpoints yet')).toBeVisible()
  const endpoint = await seller.endpoint(project, { priceUsd: '0.000123' })
  await page.goto(`/dashboard/${project.id}`)
  await expect(card(page, 'Get to your first sale')).toBeVisible()
  await expect(figure(page, 'Revenue')).toHaveText('$0.00')
  await expect(figure(page, 'Failure rate')).toHaveText('–')
  await expect(page.getByText('No revenue in this period')).toBeVisible()
  await audit(page)
  await expect(card(page, 'Needs attention')).toBeHidden()

  await seller.api('POST', `/projects/${project.id}/endpoints/${endpoint.id}/test-payment`, {})
  await expect(card(page, 'Recent payments').locator('tbody tr')).toHaveText([/\$0\.000123.*Settled/])
  await expect(figure(page, 'Revenue')).toHaveText('$0.000123')
  await expect(stat(page, 'Customers')).toContainText('1 new, 0 returning')
  await expect(card(page, 'Top endpoints').getByRole('listitem')).toHaveText(['/weather1 call$0.000123'])
  await expect(card(page, 'Get to your first sale')).toBeHidden()
})

test("a demo's pages show the API's figures, and only the chart loads recharts", async ({ page, seller }) => {
  const id = await addDemo(seller)
  const report = (query: string) => seller.api('GET', `/projects/${id}/analytics/${query}`)
  const scripts: Promise<string>[] = []
  page.on('response', (reply) => reply.url().endsWith('.js') && scripts.push(reply.text().catch(() => '')))
  const loadedCharts = async () => (await Promise.all(scripts)).some((code) => code.includes('recharts-wrapper'))

  const [best, ...others] = await report('funnel?period=all')
  await page.goto(`/dashboard/${id}/endpoints?period=all`)
  await expect(page.locator('tbody tr')).toHaveCount(others.length + 1)
  await expect(page.locator('tbody tr').first()).toContainText(formatUsd(best.revenue))
  await audit(page)
  await page.getByRole('link', { name: best.path }).click()
  await expect(figure(page, 'Revenue')).toHaveText(formatUsd(best.revenue))
  await expect(card(page, 'Funnel').getByRole('listitem')).toHaveText(
    [best.offered, best.verified, best.settled].map((count) => new RegExp(`\\D${count}$`)),
  )
  await expect(button(page, 'Send a test payment')).toBeInViewport()
  await audit(page)
  expect(await loadedCharts()).toBe(false)

  await page.getByRole('link', { name: 'Overview' }).click()
  await expect(page.getByText('Its history was generated')).toBeVisible()
  await expect(card(page, 'Top endpoints').getByRole('listitem')).toHaveCount(5)
  await expect(card(page, 'Top customers').getByRole('listitem')).toHaveCount(5)
  await audit(page)
  expect(await loadedCharts()).toBe(true)

  await button(page, '7 days').click()
  await expect(page).toHaveURL(/\?period=7d$/)
  await page.reload()
  const { overview, previous, series } = await report('revenue?period=7d')
  await expect(figure(page, 'Revenue')).toHaveText(formatUsd(overview.totalRevenue))
  await expect(figure(page, 'Paid calls')).toHaveText(`${overview.settledCount}`)
  await expect(stat(page, 'Revenue')).toContainText(`${formatUsd(previous.totalRevenue)} in the 7 days before`)
  const chart = page.getByRole('figure', { name: 'Revenue by day' })
  await chart.getByRole('application').focus()
  await page.keyboard.press('ArrowRight')
  await expect(chart.getByRole('status')).toContainText(formatUsd(series[1].revenue))

  await button(page, 'Today').click()
  await expect(page.getByRole('figure', { name: 'Revenue by hour' })).toBeVisible()
  await expect(stat(page, 'Revenue')).toHaveText(/^Revenue\$[\d.]+(\$[\d.]+|None) in all of yesterday/)
})

test('what needs attention says what to do, and leads there', async ({ page, seller, upstream }) => {
  const project = await seller.project()
  const base = `/dashboard/${project.id}`
  const hook = await seller.api('POST', `/projects/${project.id}/webhooks`, { url: `${upstream}/broken` })
  const endpoint = await seller.endpoint(project, { upstreamUrl: `${upstream}/broken`, settlementMode: 'upfront' })
  await seller.api('POST', `/projects/${project.id}/endpoints/${endpoint.id}/test-payment`, {})
  await fetch(endpoint.url, { headers: { 'payment-signature': 'not a payment' } })
  await page.goto(base)
  const items = card(page, 'Needs attention').getByRole('listitem')
  await expect(items).toHaveText([
    /\/weather failed 1 of its last 1 call.*Check that your API is up/,
    /1 refund owed, \$0\.001 in all.*send the money back/,
    /The webhook to .* is failing.*being retried/,
  ])
  const pages = [`endpoints/${endpoint.id}`, 'transactions?refundOwed=true', `webhooks/${hook.id}`]
  for (const [index, path] of pages.entries()) {
    await expect(items.nth(index).getByRole('link')).toHaveAttribute('href', `${base}/${path}`)
  }
  await audit(page)

  await page.getByRole('link', { name: 'Open endpoint' }).click()
  await expect(figure(page, 'Upstream errors')).toHaveText('100%')
  await expect(card(page, 'Why buyers were refused').getByRole('listitem')).toHaveText([/\D1$/])
})

test('a network on which nobody can pay is named once on the overview', async ({ page, seller }) => {
  const project = await seller.project({ sandbox: false, network: 'eip155:137' })
  const checked = page.waitForResponse(/analytics\/attention/)
  await page.goto(`/dashboard/${project.id}`)
  expect((await (await checked).json()).data).toMatchObject([{ kind: 'facilitator_failing' }])
  await expect(figure(page, 'Revenue')).toBeVisible()
  await expect(page.getByText('Buyers cannot pay on')).toHaveCount(1)
})

test('a long list of endpoints is searched and paged, in the URL', async ({ page, seller }) => {
  const project = await seller.project()
  await Promise.all(Array.from({ length: 27 }, (_, index) => seller.endpoint(project, { path: `/v${index + 10}` })))
  const links = page.locator('tbody').getByRole('link')
  await page.goto(`/dashboard/${project.id}/endpoints`)
  await expect(links).toHaveCount(25)
  await button(page, 'Next').click()
  await expect(links).toHaveText(['/v35', '/v36'])
  await field(page, 'Search by path or upstream').fill('V12')
  await expect(page).toHaveURL(/\?search=V12$/)
  await page.reload()
  await expect(links).toHaveText(['/v12'])
  await field(page, 'Search by path or upstream').fill('nothing')
  await expect(page.getByText('No endpoints match')).toBeVisible()
  await button(page, 'Clear filters').click()
  await links.first().click()
  await expect(page.getByText('No buyer was refused.')).toBeVisible()
  await expect(figure(page, 'Conversion')).toHaveText('–')
})

test('an unknown endpoint leads back to the list', async ({ page, seller, refusals }) => {
  refusals.push(404)
  await page.goto(`/dashboard/${(await seller.project()).id}/endpoints/ep_missing`)
  await expect(page.getByText('Endpoint not found')).toBeVisible()
  await page.getByRole('link', { name: 'See all endpoints' }).click()
  await expect(page.getByText('No endpoints yet')).toBeVisible()
  await audit(page)
})

test('a page that fails says so, and recovers', async ({ context, seller }) => {
  const project = await seller.project()
  // React logs what it catches, and the usual page allows no console error.
  const page = await context.newPage()
  const failures = [
    { reply: '**/analytics/revenue?*', path: `/dashboard/${project.id}`, wayOut: 'Transactions' },
    { reply: '**/api/projects', path: '/dashboard/projects', wayOut: 'See your projects' },
  ]
  for (const { reply, path, wayOut } of failures) {
    await page.route(reply, (route) => route.fulfill({ json: { data: { length: 1 } } }))
    await page.goto(path)
    await expect(page.getByText('This page could not be shown')).toBeVisible()
    await expect(page.getByRole('link', { name: wayOut })).toBeVisible()
    await audit(page)
    await page.unroute(reply)
    await button(page, 'Try again').click()
    await expect(page.getByRole('main').getByText(project.name).first()).toBeVisible()
  }
})
