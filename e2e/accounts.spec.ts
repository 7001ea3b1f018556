import type { Page } from '@playwright/test'
import { button, expect, expectFieldError, field, newEmail, PASSWORD, test } from './support/fixtures'

async function signIn(page: Page, email: string, password: string) {
  await field(page, 'Email').fill(email)
  await field(page, 'Password').fill(password)
  await button(page, 'Sign in').click()
}

test('a seller signs out, is refused a wrong password, and returns to the page asked for', async ({
  page,
  seller,
  refusals,
}) => {
  refusals.push(401)
  const project = await seller.project()
  await page.goto(`/dashboard/${project.id}`)
  // Holds the reply to sign-out until the page's own refresh has been refused.
  await page.route('**/api/auth/signout', async (route) => {
    const refused = page.waitForResponse((response) => response.status() === 401)
    const response = await route.fetch()
    await refused
    await route.fulfill({ response })
  })
  await button(page, `Account: ${seller.email}`).click()
  await page.getByRole('menuitem', { name: 'Sign out' }).click()
  await expect(page).toHaveURL('/sign-in')

  const wanted = `/dashboard/${project.id}/transactions?status=failed`
  await page.goto(wanted)
  await signIn(page, seller.email, 'not the password')
  await expect(page.getByText('The email or the password is wrong.')).toBeVisible()
  await expect(field(page, 'Email')).toHaveValue(seller.email)
  await signIn(page, seller.email, PASSWORD)
  await expect(page).toHaveURL(wanted)
})

test('sign-in never sends a seller to another site', async ({ page, seller: _signedIn, baseURL }) => {
  const elsewhere = [
    'https://other.invalid/',
    '//other.invalid',
    '/\\other.invalid',
    '/.//other.invalid',
    '/\t/other.invalid',
  ]
  for (const callbackUrl of elsewhere) {
    const response = await page.request.get('/sign-in', { params: { callbackUrl }, maxRedirects: 0 })
    expect(new URL(response.headers().location, baseURL).href).toBe(new URL('/dashboard', baseURL).href)
  }
})

test('a short password is refused beside its field', async ({ page, refusals }) => {
  refusals.push(400)
  await page.goto('/sign-up')
  await field(page, 'Email').fill(newEmail())
  await field(page, 'Password').fill('short')
  await button(page, 'Create account').click()
  await expectFieldError(page, 'Password', 'short', /characters/)
})
