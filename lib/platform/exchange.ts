import type { Dispatcher } from 'undici'

export interface ExchangeOptions {
  origin: string
  path: string
  method: string
  headers?: Record<string, string>
  body?: string | Buffer
  /** For the whole exchange, so that a reply which trickles in cannot outlast it. */
  timeoutMs: number
  /** A longer body is cut here. */
  maxBytes: number
}

export interface ExchangeReply {
  status: number
  headers: Record<string, string | string[] | undefined>
  text: string
}

/** A failed exchange. `sent` is false only when the other side cannot have seen the request. */
export class ExchangeError extends Error {
  constructor(
    message: string,
    readonly code: string | undefined,
    readonly sent: boolean,
  ) {
    super(message)
  }
}

export const TIMED_OUT = 'TIMED_OUT'

/** One request with a small reply. It uses undici's lowest layer, as streams would double its cost. */
export function exchange(client: Dispatcher, options: ExchangeOptions): Promise<ExchangeReply> {
  const { origin, path, method, headers, body, timeoutMs, maxBytes } = options
  return new Promise((resolve, reject) => {
    const reply: ExchangeReply = { status: 0, headers: {}, text: '' }
    const chunks: Buffer[] = []
    let size = 0
    let started: Dispatcher.DispatchController | undefined
    let failure: Error | undefined

    function fail(error: Error & { code?: string }): void {
      clearTimeout(timer)
      failure ??= error
      reject(new ExchangeError(error.message || String(error.code), error.code, started !== undefined))
    }

    function finish(): void {
      clearTimeout(timer)
      reply.text = Buffer.concat(chunks).toString('utf8', 0, maxBytes)
      resolve(reply)
    }

    const timer = setTimeout(() => {
      const error = Object.assign(new Error(`no answer within ${timeoutMs} ms`), { code: TIMED_OUT })
      fail(error)
      started?.abort(error)
    }, timeoutMs)

    client.dispatch(
      { origin, path, method, headers, body },
      {
        onRequestStart(controller) {
          if (failure) controller.abort(failure)
          else started = controller
        },
        onResponseStart(_controller, status, replyHeaders) {
          reply.status = status
          reply.headers = replyHeaders
        },
        onResponseData(controller, chunk) {
          chunks.push(chunk)
          size += chunk.length
          if (size <= maxBytes) return
          finish()
          controller.abort(new Error('reply cut short'))
        },
        onResponseEnd: finish,
        onResponseError: (_controller, error) => fail(error),
      },
    )
  })
}
