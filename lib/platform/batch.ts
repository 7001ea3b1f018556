import { isDatabaseOutage } from './database'

const MAX_BATCH = 256

interface Waiting<In, Out> {
  input: In
  resolve: (output: Out) => void
  reject: (error: unknown) => void
}

/**
 * Group commit. Calls that arrive while one statement runs go into the next, so that they share a
 * round trip and an fsync. A lone call waits for nothing. `run` answers in the order of its inputs.
 */
export function batched<In, Out>(run: (inputs: In[]) => Promise<Out[]>): (input: In) => Promise<Out> {
  const queue: Waiting<In, Out>[] = []
  let running = false

  async function send(batch: Waiting<In, Out>[]): Promise<void> {
    try {
      const outputs = await run(batch.map((item) => item.input))
      for (const [index, item] of batch.entries()) item.resolve(outputs[index] as Out)
    } catch (error) {
      if (batch.length === 1 || isDatabaseOutage(error)) {
        for (const item of batch) item.reject(error)
        return
      }
      // One bad row, or a deadlock with another replica's batch, must not fail the rest.
      for (const item of batch) await send([item])
    }
  }

  async function drain(): Promise<void> {
    while (queue.length > 0) await send(queue.splice(0, MAX_BATCH))
    running = false
  }

  return (input) =>
    new Promise((resolve, reject) => {
      queue.push({ input, resolve, reject })
      if (running) return
      running = true
      setImmediate(drain)
    })
}
