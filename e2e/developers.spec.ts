import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { audit } from './support/audit'
import { button, copied, expect, field, newAddress, test } from './support/fixtures'

test('events are paged, filtered in the URL, and shown as JSON', async ({ page, seller }) => {
  const project = await seller.project()
  await page.goto(`/dashboard/${project.id}/events`)
  await expect(page.getByText('No events yet')).toBeVisible()
  const { id } = await seller.endpoint(project)
  for (let price = 1; price <= 25; price++) {
    await seller.api('PATCH', `/projects/${project.id}/endpoints/${id}`, { priceUsd: price })
  }
  await page.reload()
  await button(page, 'Next').click()
  await expect(page.getByText('26–26 of 26')).toBeVisible()
  await field(page, 'Event type').selectOption('pass.issued')
  await expect(page.getByText('No events match')).toBeVisible()
  await field(page, 'Event type').selectOption('endpoint.created')
  await expect(page).toHaveURL(/events\?type=endpoint.created$/)
  await expect(page.getByText('1–1 of 1')).toBeVisible()
  await audit(page)
  await button(page, 'endpoint.created').click()
  expect(JSON.parse(await copied(page, 'event'))).toMatchObject({ data: { endpoint: '/weather' } })
})

test('a signed key shows both secrets once, and a rotated one shows the time it has left', async ({
  page,
  seller,
  request,
}) => {
  const project = await seller.project()
  const statusWith = async (key: string) =>
    (await request.get(`/api/projects/${project.id}/keys`, { headers: { authorization: `Bearer ${key}` } })).status()
  async function rotate(grace: string) {
    await button(page, 'Rotate Agent').click()
    await field(page, 'The old key expires').selectOption(grace)
    await button(page, 'Rotate key').click()
    await expect(button(page, 'Copy signing secret')).toBeVisible()
    const key = await copied(page, 'key')
    await button(page, 'Done').click()
    return key
  }
  await page.goto(`/dashboard/${project.id}/keys`)
  await button(page, 'New key').click()
  await field(page, 'Name').fill('Agent')
  await field(page, 'Require signed writes').check()
  await button(page, 'Create key').click()
  const first = await copied(page, 'key')
  const signingSecret = await copied(page, 'signing secret')
  await button(page, 'Done').click()
  expect(await page.content()).not.toContain(signingSecret)

  const second = await rotate('In 6 hours')
  await expect(page.getByRole('row', { name: /Agent Rotated Signed .*(6 h|5 h 59 min) left/ })).toBeVisible()
  const third = await rotate('Now')
  expect(await Promise.all([first, second, third].map(statusWith))).toEqual([200, 401, 200])
  await audit(page)
})

test('a new payout address is confirmed first, and the audit log says who changed it', async ({ page, seller }) => {
  const project = await seller.project()
  const address = newAddress()
  const save = button(page.getByRole('region', { name: 'Payments' }), 'Save changes')
  await page.goto(`/dashboard/${project.id}/settings`)
  await field(page, 'Payout address').fill(address)
  await save.click()
  await expect(page.getByRole('dialog').getByRole('definition')).toHaveText([project.walletAddress, address])
  await button(page, 'Cancel').click()
  await expect(save).toBeFocused()
  expect((await seller.api('GET', `/projects/${project.id}`)).walletAddress).toBe(project.walletAddress)
  await save.click()
  await button(page, 'Change address').click()
  await expect(page.getByText('Project saved')).toBeVisible()

  await seller.api('POST', `/projects/${project.id}/keys`, { name: '<i>Agent</i>' })
  await page.getByRole('link', { name: 'Audit log' }).click()
  const change = page.getByRole('row', { name: `Payout address: ${project.walletAddress} changed to ${address}` })
  await expect(change).toContainText(seller.email)
  await audit(page)
  await button(page, 'Keys').click()
  await expect(change).toBeHidden()
  await expect(page.getByRole('row', { name: 'API key created' })).toContainText('<i>Agent</i>')
})

test('the API reference is public, lists every operation, and its example runs', async ({
  page,
  seller,
  request,
  baseURL,
}) => {
  const project = await seller.project()
  const { secret } = await seller.api('POST', `/projects/${project.id}/keys`, { name: 'Reader' })
  const { paths } = await (await request.get('/api/openapi.json')).json()
  const origins = new Set<string>()
  page.on('request', (sent) => origins.add(new URL(sent.url()).origin))
  await page.context().clearCookies()
  await page.goto('/docs/api')
  await expect(page.getByRole('article')).toHaveCount(Object.values<object>(paths).flatMap(Object.keys).length)
  expect([...origins]).toEqual([baseURL])

  await field(page, 'Filter operations').fill('post keys create')
  const operation = page.getByRole('article')
  await expect(operation).toHaveCount(1)
  await expect(operation).toContainText('A key with the write scope')
  await expect(operation).toContainText('name string required')
  await operation.getByText('Reply: 201').click()
  await expect(operation.getByText('keyPrefix')).toBeVisible()
  const env = { ...process.env, FAREBOX_KEY: secret, PROJECT_ID: project.id, no_proxy: '*' }
  const { stdout } = await promisify(execFile)('sh', ['-c', await copied(page, 'curl command')], { env })
  expect(JSON.parse(stdout).data.secret).toMatch(/^fb_live_/)
  await audit(page)
})
