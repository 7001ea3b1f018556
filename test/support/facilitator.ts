import { startStandIn } from './stand-in'

/**
 * Stands between Farebox and the real facilitator. A test replaces `verify`, `settle` or `supported` with
 * `({ real, request, response, call }) => reply`, where `real()` asks the real one.
 */
export async function startFacilitatorProxy(realUrl) {
  const proxy = await startStandIn((call, response) => {
    const step = call.url.split('/').at(-1)
    const body = call.method === 'POST' ? call.body : undefined
    const real = async () => (await fetch(`${realUrl}/${step}`, { method: call.method, body })).json()
    return proxy[step] ? proxy[step]({ real, response, call, request: body && JSON.parse(body) }) : real()
  })
  return Object.assign(proxy, {
    count: (step) => proxy.calls.filter(({ url }) => url.endsWith(step)).length,
    reset() {
      proxy.calls.length = 0
      for (const step of ['verify', 'settle', 'supported']) proxy[step] = undefined
    },
  })
}

/** Facilitators that misbehave. */
export const faults = {
  hang: () => undefined,
  html: ({ response }) => response.writeHead(502, { 'content-type': 'text/html' }).end('<h1>Bad gateway</h1>'),
  reset: ({ response }) => void response.destroy(),
  pending: ({ response }, transaction = '') =>
    response.writeHead(500).end(JSON.stringify({ success: false, errorReason: 'settlement_pending', transaction })),
}
