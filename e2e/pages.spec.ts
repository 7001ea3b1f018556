import { audit } from './support/audit'
import { button, expect, field, test } from './support/fixtures'

test('the pages outside the dashboard are accessible', async ({ page, refusals }) => {
  refusals.push(404)
  const headings = { '/sign-in': 'Sign in to Farebox', '/sign-up': 'Create your account', '/nowhere': 'Page not found' }
  for (const [path, name] of Object.entries(headings)) {
    await page.goto(path)
    await expect(page.getByRole('heading', { name })).toBeVisible()
    await audit(page)
  }
})

test('the guided flow and the project list are accessible', async ({ page, seller: _signedIn }) => {
  await page.goto('/dashboard/new')
  await field(page, 'Project name').fill('A project whose name is far too long to fit on a phone')
  await audit(page)
  await button(page, 'Continue').click()
  await button(page, 'Use a throwaway address').click()
  await audit(page)
  await button(page, 'Create project').click()
  await page.getByRole('link', { name: 'Skip for now' }).click()
  await expect(page.getByText('Get to your first sale')).toBeVisible()
  await audit(page)
  await page.goto('/dashboard/projects')
  await expect(page.getByRole('table')).toBeVisible()
  await audit(page)
})

test('every page of a sandbox project is accessible and says what it is', async ({ page, seller }) => {
  test.slow()
  const project = await seller.project()
  const priceRules = [{ in: 'query', name: 'days', equals: '7', priceUsd: '0.005' }]
  const endpoint = await seller.endpoint(project, { priceRules })
  await seller.api('POST', `/projects/${project.id}/keys`, { name: 'Deploy script' })
  await page.goto(`/dashboard/${project.id}/endpoints/${endpoint.id}`)
  await button(page, 'Send a test payment').click()
  await expect(page.getByText('Settled', { exact: true })).toBeVisible()
  await page.getByText('Advanced').click()
  await audit(page)

  for (const path of ['', '/endpoints', '/endpoints/new', '/transactions', '/settings', '/keys']) {
    await page.goto(`/dashboard/${project.id}${path}`)
    await expect(page.getByText('Sandbox project.', { exact: true })).toBeVisible()
    await audit(page)
  }
  await button(page, 'New key').click()
  await audit(page)
})

test('a project that does not exist says so', async ({ page, seller: _signedIn, refusals }) => {
  refusals.push(404)
  await page.goto('/dashboard/proj_missing/keys')
  await expect(page.getByText('Not found', { exact: true })).toBeVisible()
  await audit(page)
})
