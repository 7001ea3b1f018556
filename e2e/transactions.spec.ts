import { button, expect, test } from './support/fixtures'

test('the list keeps its filter and page in the URL, and tells "none yet" from "none match"', async ({
  page,
  seller,
  upstream,
}) => {
  const project = await seller.project()
  const endpoint = await seller.endpoint(project, { path: '/*', upstreamUrl: upstream })
  const pay = (path: string) =>
    seller.api('POST', `/projects/${project.id}/endpoints/${endpoint.id}/test-payment`, { path })
  const rows = page.locator('tbody tr')
  await page.goto(`/dashboard/${project.id}/transactions`)
  await expect(page.getByText('No payments yet')).toBeVisible()

  await pay('broken')
  for (let count = 0; count < 25; count++) await pay('fine')
  await page.reload()
  await expect(rows).toHaveCount(25)
  await button(page, 'Next').click()
  await expect(page).toHaveURL(/\?page=2$/)
  await expect(rows).toHaveText([/Failed/])

  await button(page, 'Failed').click()
  await expect(page).toHaveURL(/\?status=failed$/)
  await page.reload()
  await expect(page.getByText('1–1 of 1')).toBeVisible()

  await button(page, 'Pending').click()
  await expect(page.getByText('No payments match')).toBeVisible()
  await button(page, 'Clear filters').click()
  await expect(page.getByText('1–25 of 26')).toBeVisible()
})
