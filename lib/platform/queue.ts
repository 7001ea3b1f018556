import { setTimeout as sleep } from 'node:timers/promises'
import { Logger, parseCrontab, type Runner, run, type TaskList } from 'graphile-worker'
import { createPool } from './database'
import { log } from './log'
import type { Stop } from './repeat'

const RESTART_MS = 1000

export interface QueueOptions {
  tasks: TaskList
  crontab: string
  /** Jobs at once. They wait on the network, so this can be far more than the connections. */
  concurrency: number
}

const logger = new Logger(() => (level, message) => {
  // It warns that the pool is smaller than the concurrency, which is meant, and tells of every job.
  log()[level === 'error' ? 'warn' : 'debug']({ from: 'graphile-worker' }, message.split('\n')[0])
})

/** Runs graphile-worker, and starts it again when it gives up, as it does if the database stays away. */
export function startQueue({ tasks, crontab, concurrency }: QueueOptions, onReady: (ready: boolean) => void): Stop {
  const pgPool = createPool(4)
  const preset = { worker: { localQueue: { size: concurrency }, gracefulShutdownAbortTimeout: 0 } }
  const options = {
    pgPool,
    logger,
    concurrency,
    preset,
    taskList: tasks,
    parsedCronItems: parseCrontab(crontab),
    noHandleSignals: true,
  }
  let stopped = false
  let starting: Promise<Runner> | undefined

  async function supervise(): Promise<void> {
    while (!stopped) {
      try {
        starting = run(options)
        const runner = await starting
        onReady(true)
        await runner.promise
      } catch (err) {
        log().error({ err }, 'the job queue stopped and will be started again')
      }
      onReady(false)
      if (!stopped) await sleep(RESTART_MS)
    }
  }

  void supervise()
  return async () => {
    stopped = true
    await starting?.then((runner) => runner.stop()).catch(() => {})
  }
}
