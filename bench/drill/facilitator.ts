import { setTimeout as sleep } from 'node:timers/promises'
import { startStandIn } from '@/test/support/stand-in'

const FAULT_SHARE = 0.25

interface Unreliable {
  url: string
  faults(): number
  /** No more faults from now on. */
  behave(): void
  stop(): Promise<unknown>
}

/** The real facilitator, behind a proxy that fails in every way before, after or without doing the work. */
export async function startUnreliableFacilitator(realUrl: string, random: () => number): Promise<Unreliable> {
  let share = FAULT_SHARE
  let faults = 0
  const proxy = await startStandIn(async ({ method, url, body }, response) => {
    const real = async (): Promise<unknown> =>
      (await fetch(realUrl + url, { method, body: method === 'POST' ? body.toString() : undefined })).json()
    if (method === 'GET' || random() >= (url === '/settle' ? share : share / 4)) return real()

    faults++
    const work = random()
    if (work < 0.4) await real()
    else if (work < 0.6)
      sleep(random() * 4000)
        .then(real)
        .catch(() => {})
    const answers = [
      () => undefined,
      () => response.destroy(),
      () => response.writeHead(502).end('<h1>Bad gateway</h1>'),
      () => response.writeHead(500).end('{"success":false,"errorReason":"settlement_pending","transaction":""}'),
    ]
    return answers[Math.floor(random() * answers.length)]?.()
  })
  const behave = (): void => {
    share = 0
  }
  return { url: proxy.url, stop: proxy.stop, faults: () => faults, behave }
}
