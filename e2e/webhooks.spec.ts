import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { text } from 'node:stream/consumers'
import { Webhook } from 'standardwebhooks'
import { audit } from './support/audit'
import { test as base, button, copied, expect, expectFieldError, field } from './support/fixtures'

const HTML = '<h1>Receiver says no</h1><img src=x onerror="console.error(1)">'

type Receiver = { url: string; status: number; requests: { body: string; headers: Record<string, string> }[] }

const test = base.extend<{ receiver: Receiver }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  receiver: async ({}, use) => {
    const receiver: Receiver = { url: '', status: 200, requests: [] }
    const server = createServer(async (request, response) => {
      receiver.requests.push({ body: await text(request), headers: request.headers as Record<string, string> })
      // Retry-After keeps the scheduled attempt out of the way of the one that a test asks for.
      response.writeHead(receiver.status, { 'content-type': 'text/html', 'retry-after': '600' }).end(HTML)
    })
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
    receiver.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/hook`
    await use(receiver)
    server.close()
    server.closeAllConnections()
  },
})

function verified(secret: string, request?: Receiver['requests'][number]) {
  return new Webhook(secret).verify(request?.body ?? '', request?.headers ?? {})
}

test('a webhook is created, tested and retried, and its log shows the reply as text', async ({
  page,
  seller,
  receiver,
  refusals,
}) => {
  refusals.push(400)
  const project = await seller.project()
  await page.goto(`/dashboard/${project.id}/webhooks`)
  await expect(page.getByText('No webhooks yet')).toBeVisible()
  await button(page, 'New webhook').click()
  await field(page, 'URL').fill('nonsense')
  await page.getByRole('radio', { name: 'Chosen events' }).check()
  await field(page, 'pass.issued').check()
  await button(page, 'Create webhook').click()
  await expectFieldError(page, 'URL', 'nonsense', /URL|http/)
  await field(page, 'URL').fill(receiver.url)
  await button(page, 'Create webhook').click()
  const secret = await copied(page, 'signing secret')
  await button(page, 'Done').click()
  await page.getByRole('link', { name: receiver.url }).click()
  await expect(page.getByText('No deliveries yet')).toBeVisible()
  await expect(page.getByRole('definition').filter({ hasText: 'payment.settled' })).toContainText('pass.issued')
  expect(await page.content()).not.toContain(secret)

  receiver.status = 503
  await button(page, 'Send test event').click()
  await expect(page.getByRole('row', { name: /Pending test .*HTTP 503 .* In \d+ min/ })).toBeVisible()
  expect(verified(secret, receiver.requests[0])).toMatchObject({ type: 'test' })

  await button(page, 'test').click()
  const sheet = page.getByRole('dialog')
  await expect(sheet.getByText(HTML)).toBeVisible()
  await expect(sheet.locator('h1, img')).toHaveCount(0)
  await expect(sheet).toContainText(`webhook-signature: ${receiver.requests[0]?.headers['webhook-signature']}`)
  expect(await copied(page, 'request body')).toBe(receiver.requests[0]?.body)
  await audit(page)
  receiver.status = 200
  await button(sheet, 'Retry').click()
  await expect(sheet).toContainText('Attempt 2 HTTP 200')
  await page.keyboard.press('Escape')
  await expect(button(page, 'test')).toBeFocused()

  await button(page, 'Failed').click()
  await expect(page).toHaveURL(/status=failed/)
  await expect(page.getByText('No deliveries match')).toBeVisible()
  await button(page, 'Clear filters').click()
  await expect(page.getByRole('row', { name: /Succeeded test/ })).toBeVisible()
  await audit(page)
})

test('a disabled webhook says why, and is enabled, rotated, recovered, edited and deleted', async ({
  page,
  seller,
  receiver,
  refusals,
}) => {
  const project = await seller.project()
  const list = `/projects/${project.id}/webhooks`
  const { id, secret: old } = await seller.api('POST', list, { url: receiver.url })
  receiver.status = 410
  await seller.endpoint(project)
  await expect.poll(async () => (await seller.api('GET', `${list}/${id}`)).isActive).toBe(false)
  receiver.status = 200
  await page.goto(`/dashboard/${project.id}/webhooks`)
  await expect(page.getByRole('row', { name: /410.*Disabled/ })).toBeVisible()
  await audit(page)
  await button(page, 'Enable').click()
  await expect(page.getByRole('row', { name: /Active/ })).toBeVisible()
  await page.getByRole('link', { name: receiver.url }).click()

  await button(page, 'Rotate secret').click()
  await field(page, 'The old secret expires').selectOption('In 15 minutes')
  await button(page.getByRole('dialog'), 'Rotate secret').click()
  const secret = await copied(page, 'signing secret')
  await button(page, 'Done').click()
  await expect(page.getByText(/1[45] min left/)).toBeVisible()

  await button(page, 'Recover').click()
  await button(page, 'Recover events').click()
  await expect(page.getByText('1 delivery queued')).toBeVisible()
  await expect(page.getByRole('row', { name: /Succeeded endpoint.created/ })).toBeVisible()
  for (const each of [old, secret])
    expect(verified(each, receiver.requests.at(-1))).toMatchObject({ type: 'endpoint.created' })

  await button(page, 'Edit').click()
  await field(page, 'Description (optional)').fill('<b>Orders</b>')
  await field(page, 'Active').uncheck()
  await button(page, 'Save changes').click()
  await expect(page.getByRole('heading', { name: '<b>Orders</b> Paused' })).toBeVisible()
  await expect(button(page, 'Send test event')).toBeDisabled()

  await button(page, 'Delete webhook').click()
  // A refresh that is already on its way may reach the server after the delete.
  refusals.push(404)
  await button(page.getByRole('dialog'), 'Delete webhook').click()
  await expect(page.getByText('No webhooks yet')).toBeVisible()
})
