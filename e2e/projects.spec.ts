import { button, copied, expect, expectFieldError, field, newAddress, test } from './support/fixtures'

test('the guided flow returns to the step that holds a refused field', async ({ page, seller, refusals }) => {
  refusals.push(400, 409)
  const { slug } = await seller.project()
  await page.goto('/dashboard/new')
  await button(page, 'Continue').click()
  await expectFieldError(page, 'Project name', '', /name/)
  await field(page, 'Project name').fill('Second')
  await field(page, 'Slug (optional)').fill(slug)
  await button(page, 'Continue').click()
  await field(page, 'Payout address').fill('0x1234')
  await button(page, 'Create project').click()
  await expectFieldError(page, 'Payout address', '0x1234', /0x/)
  await button(page, 'Use a throwaway address').click()
  await button(page, 'Create project').click()
  await expectFieldError(page, 'Slug (optional)', slug, /Another project/)
  expect(await seller.api('GET', '/projects')).toHaveLength(1)

  // Nobody has the key of a throwaway address, so it must not be left in place for real money.
  await page.getByRole('radio', { name: 'Public network' }).check()
  await button(page, 'Continue').click()
  await expect(field(page, 'Payout address')).toHaveValue('')
  await expect(button(page, 'Use a throwaway address')).toBeHidden()
})

test('a network with no facilitator is saved, and the pages name the setting', async ({ page, seller }) => {
  const project = await seller.project({ sandbox: false, network: 'eip155:137' })
  const endpoint = await seller.endpoint(project, { upstreamUrl: 'http://127.0.0.1:9/' })
  await page.goto(`/dashboard/${project.id}/endpoints/${endpoint.id}`)
  await expect(page.getByRole('status').filter({ hasText: 'Buyers cannot pay on Polygon' })).toContainText(
    /FACILITATOR_(URL|ROUTES)/,
  )
  await expect(page.getByText('Test payments need a sandbox project')).toBeVisible()
  await expect(page.getByText('Sandbox project.', { exact: true })).toBeHidden()
})

test('a project is edited, and deleted only with its slug', async ({ page, seller }) => {
  const project = await seller.project({ sandbox: false })
  await page.goto(`/dashboard/${project.id}/settings`)
  await field(page, 'Project name').fill('<i>Maps</i>')
  await button(page.getByRole('region', { name: 'General' }), 'Save changes').click()
  await expect(button(page, 'Switch project: <i>Maps</i>')).toBeVisible()

  const address = newAddress()
  await field(page, 'Payout address').fill(address)
  await button(page, 'Add network').click()
  await field(page, 'Accepted network 1').selectOption('eip155:137')
  await button(page.getByRole('region', { name: 'Payments' }), 'Save changes').click()
  await button(page, 'Change address').click()
  await expect(page.getByText('Buyers cannot pay on Polygon')).toBeVisible()
  const saved = await seller.api('GET', `/projects/${project.id}`)
  expect(saved.walletAddress.toLowerCase()).toBe(address)
  expect(saved.accepts).toMatchObject([{ network: 'eip155:137' }])

  await button(page, 'Delete project').click()
  const confirm = button(page.getByRole('dialog'), 'Delete project')
  await expect(confirm).toBeDisabled()
  await field(page, `Type ${project.slug} to confirm`).fill(project.slug)
  await confirm.click()
  await expect(page.getByText('No projects yet')).toBeVisible()
})

test('the dashboard opens on the project used last, and the switcher works by keyboard', async ({ page, seller }) => {
  const projects = [await seller.project({ name: 'Maps' }), await seller.project({ name: 'News' })]
  await page.goto(`/dashboard/${projects[0].id}`)
  for (const { id, name } of projects.toReversed()) {
    await page.getByRole('button', { name: 'Switch project' }).press('Enter')
    await page.getByRole('menuitem', { name }).press('Enter')
    await expect(button(page, `Switch project: ${name}`)).toBeVisible()
    await page.goto('/')
    await expect(page).toHaveURL(`/dashboard/${id}`)
  }
})

test('a key is shown once, works, and stops when revoked', async ({ page, seller, request }) => {
  const project = await seller.project()
  await page.goto(`/dashboard/${project.id}/keys`)
  await button(page, 'New key').click()
  await field(page, 'Name').fill('Deploy script')
  await button(page, 'Create key').click()
  const secret = await copied(page, 'key')
  const use = () =>
    request.get(`/api/projects/${project.id}/endpoints`, { headers: { authorization: `Bearer ${secret}` } })
  expect((await use()).status()).toBe(200)

  await button(page, 'Done').click()
  await button(page, 'New key').click()
  await expect(field(page, 'Name')).toHaveValue('')
  await page.keyboard.press('Escape')
  await expect(page.getByRole('row', { name: /Deploy script fb_live_/ })).toBeVisible()
  expect(await page.content()).not.toContain(secret)

  await button(page, 'Revoke Deploy script').click()
  await button(page, 'Revoke key').click()
  await expect(page.getByText('No keys yet')).toBeVisible()
  expect((await use()).status()).toBe(401)
})

test('proof of transfer and Tempo are turned on in the settings', async ({ page, seller, refusals }) => {
  refusals.push(400)
  const project = await seller.project({ sandbox: false })
  await page.goto(`/dashboard/${project.id}/settings`)
  const save = button(page.getByRole('region', { name: 'More ways to pay' }), 'Save changes')
  await page.getByRole('checkbox', { name: 'Accept proof of transfer' }).check()
  await page.getByRole('checkbox', { name: 'Accept Tempo' }).check()
  await field(page, 'Confirmations').fill('0')
  await save.click()
  await expectFieldError(page, 'Confirmations', '0', /1 to 200/)

  await field(page, 'Confirmations').fill('12')
  await save.click()

  await expect
    .poll(() => seller.api('GET', `/projects/${project.id}`))
    .toMatchObject({ acceptTransfers: true, transferConfirmations: 12, acceptTempo: true })
})
