import { afterAll, expect } from 'vitest'
import { newSeller } from './seller'
import { startStandIn } from './stand-in'

/** Gives a function that makes a project with one webhook and its receiver. */
export function useReceivers(server) {
  const receivers = []
  afterAll(() => Promise.all(receivers.map((receiver) => receiver.stop())))
  return async function open(handle, fields = {}) {
    const seller = await newSeller(server.url)
    const project = await seller.newProject()
    const receiver = await startStandIn(handle)
    receivers.push(receiver)
    const webhook = await seller.create(`${project.api}/webhooks`, { url: `${receiver.url}/hook?a=1`, ...fields })
    const api = `${project.api}/webhooks/${webhook.id}`
    const deliveries = async (query = '') => (await seller.get(`${api}/deliveries${query}`)).data
    let paths = 0
    return {
      seller,
      project,
      receiver,
      webhook,
      api,
      deliveries,
      events: () => receiver.calls.map(({ body }) => JSON.parse(body)),
      deliveriesBecome: (...rows) => expect.poll(deliveries).toMatchObject(rows),
      /** Causes an `endpoint.created`. */
      addEndpoint: (more) =>
        seller.create(`${project.api}/endpoints`, {
          path: `/e${paths++}`,
          upstreamUrl: 'sample://api/weather',
          priceUsd: '0.001',
          ...more,
        }),
    }
  }
}
