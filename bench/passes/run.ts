import { compare, getRequest, type Load } from '@/bench/support/load'
import { judge, printTable } from '@/bench/support/report'
import { Rig } from '@/bench/support/rig'
import { NETWORK, newBuyer } from '@/test/support/buyer'
import { newSeller } from '@/test/support/seller'

const MANY = 100

export function benchPasses(): Promise<string[]> {
  return Rig.run(async (rig) => {
    const instant = await rig.process('instant')
    const bare = await rig.process('bare-proxy', [instant.url])
    const server = await rig.farebox({ DATABASE_URL: (await rig.database()).url, FACILITATOR_URL: instant.url })
    const seller = await newSeller(server.url)
    const project = await seller.newProject({ sandbox: false, network: NETWORK })
    await seller.create(`${project.api}/endpoints`, {
      path: '/item',
      upstreamUrl: `${instant.url}/item`,
      priceUsd: '0.001',
    })
    const buyer = await newBuyer(server.url, { funded: false })

    /** Requests that take turns among `count` passes of a new plan. */
    async function onPasses(slug: string, terms: object, count: number): Promise<Omit<Load, 'seconds'>> {
      const { url } = await seller.create(`${project.api}/plans`, {
        slug,
        name: slug,
        priceUsd: 1,
        paths: ['/*'],
        ...terms,
      })
      const requests: string[] = []
      while (requests.length < count) {
        const { token } = (await (await buyer.fetch(url, { method: 'POST' })).json()).data
        requests.push(getRequest(`/pay/${project.slug}/item`, `Authorization: Bearer ${token}\r\n`))
      }
      let n = 0
      return {
        port: Number(server.settings.GATEWAY_PORT),
        next: () => requests[n++ % count] as string,
        expectStatus: 200,
      }
    }

    const [time, counted] = [{ durationSeconds: 3600 }, { calls: 1_000_000_000 }]
    const results = await compare({
      'Bare proxy': { port: bare.port, next: () => getRequest('/item'), expectStatus: 200 },
      'One time pass': await onPasses('time-one', time, 1),
      '100 time passes': await onPasses('time-many', time, MANY),
      'One counted pass': await onPasses('counted-one', counted, 1),
      '100 counted passes': await onPasses('counted-many', counted, MANY),
    })
    const rows = Object.entries(results).map(([name, one]) => ({
      name,
      ...one,
      share: (100 * one.perSecond) / results['Bare proxy'].perSecond,
    }))
    printTable(
      ['On the listener', 'Requests/s', '% of bare', 'p50 ms', 'p99 ms'],
      rows.map(({ name, perSecond, share, p50, p99 }) => [name, perSecond, share, p50, p99]),
    )
    return judge(
      rows.slice(1).map(({ name, share }) => {
        const least = name.includes('time') ? 60 : 35
        return [share >= least, `${name}: at least ${least}% of a bare proxy: ${share.toFixed(0)}`]
      }),
    )
  })
}
