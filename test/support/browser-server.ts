import { launch } from './launch'

/** One whole Farebox for the browser tests, with its embedded database and sandbox. */
export default async function start() {
  // No facilitator is set, as in a fresh clone. The one route keeps a test network from the public default.
  const server = await launch({
    FACILITATOR_URL: '',
    STRIPE_API_URL: 'http://127.0.0.1:9',
    FACILITATOR_ROUTES: JSON.stringify(
      [84532, 421614, 11142220, 10143, 1328].map((id) => ({ network: `eip155:${id}`, url: 'http://127.0.0.1:9' })),
    ),
  })
  process.env.FAREBOX_URL = server.url
  process.env.FAREBOX_DATA_DIR = server.settings.DATA_DIR
  return server.stop
}
