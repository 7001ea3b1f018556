import { log } from './log'

export type Stop = () => Promise<void>

/** Runs `work` again and again with a pause between, never twice at once. Stopping waits for the current run. */
export function repeat(name: string, pauseMs: number, work: () => Promise<unknown>): Stop {
  let stopped = false
  let failing = false
  let current: Promise<void> = Promise.resolve()
  let timer = setTimeout(tick, 0).unref()

  function tick(): void {
    current = run().then(() => {
      if (!stopped) timer = setTimeout(tick, pauseMs).unref()
    })
  }

  async function run(): Promise<void> {
    try {
      await work()
      failing = false
    } catch (err) {
      // An outage is one line in the log, not one for each round.
      if (!failing) log().error({ err }, `${name} failed and will be tried again`)
      failing = true
    }
  }

  return async () => {
    stopped = true
    clearTimeout(timer)
    await current
  }
}
