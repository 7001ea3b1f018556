import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startStandIn } from '@/test/support/stand-in'
import { createGuardedClient, isAllowedAddress, TARGET_REFUSED, targetProblem } from './outbound'

describe('judging an address, with no connection made', () => {
  test.each([
    '127.0.0.1',
    '10.1.2.3',
    '172.16.0.1',
    '192.168.1.1',
    '100.64.0.1',
    '::1',
    'fc00::1',
    '::ffff:10.0.0.1',
    '64:ff9b::7f00:1',
    '2002:a00:1::',
    '::a00:1',
  ])('%s is private', (ip) => {
    expect([isAllowedAddress(ip, false), isAllowedAddress(ip, true)]).toEqual([false, true])
  })

  test.each(['169.254.1.1', 'fe80::1', '::ffff:169.254.1.1', '0.0.0.0', '::', '224.0.0.1'])(
    '%s is never allowed',
    (ip) => {
      expect([isAllowedAddress(ip, true), isAllowedAddress(ip, ['0.0.0.0/0', '::/0'])]).toEqual([false, false])
    },
  )

  test('a list allows its subnets and public addresses only', () => {
    const allowed = ['10.1.0.9', '10.2.0.9', '::1', '8.8.8.8'].map((ip) => isAllowedAddress(ip, ['10.1.0.0/16', '::1']))
    expect(allowed).toEqual([true, false, true, true])
  })

  test.each(['127.1', '2130706433', '0x7f.1', '0177.0.0.1', '[::ffff:7f00:1]', 'localhost', 'a.LOCALHOST.'])(
    '%s cannot be saved',
    (host) => {
      expect(targetProblem(new URL(`http://${host}/`), false)).toContain('private address')
    },
  )
})

describe('dialling', () => {
  const LOOPBACK = [{ address: '127.0.0.1', family: 4 }]
  let upstream
  beforeAll(async () => {
    upstream = await startStandIn((call, response) =>
      call.url === '/away' ? response.writeHead(302, { location: `${upstream.url}/inside` }).end() : { ok: true },
    )
  })
  afterAll(() => upstream.stop())

  async function get(client, host, path = '/') {
    upstream.calls.length = 0
    const reply = await client.request({ origin: `http://${host}:${upstream.port}`, path, method: 'GET', reset: true })
    await reply.body.dump()
    return reply.statusCode
  }

  test.each(['inside.test', '127.0.0.1', '[::ffff:7f00:1]'])('%s is refused before any connection', async (host) => {
    await expect(
      get(
        createGuardedClient(false, async () => LOOPBACK),
        host,
      ),
    ).rejects.toMatchObject({ code: TARGET_REFUSED })
    expect(upstream.calls).toEqual([])
  })

  test('a name that changes its address is judged again on each connection', async () => {
    const answers = [LOOPBACK, [{ address: '127.0.0.2', family: 4 }]]
    const client = createGuardedClient(['127.0.0.1/32'], async () => answers.shift())

    expect(await get(client, 'shifty.test')).toBe(200)
    await expect(get(client, 'shifty.test')).rejects.toMatchObject({ code: TARGET_REFUSED })
  })

  test('a redirect is not followed', async () => {
    expect(
      await get(
        createGuardedClient(true, async () => LOOPBACK),
        'api.test',
        '/away',
      ),
    ).toBe(302)
    expect(upstream.calls).toHaveLength(1)
  })
})
