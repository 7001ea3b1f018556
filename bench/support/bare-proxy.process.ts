// The ceiling: a proxy that charges nothing.
import { createServer } from 'node:http'
import { Pool } from 'undici'
import { serve } from './serve'

const upstream = new Pool(process.argv[2] as string)

serve(
  createServer((request, response) => {
    upstream.stream(
      { path: request.url ?? '/', method: 'GET' },
      ({ statusCode, headers }) => response.writeHead(statusCode, headers),
      (error) => error && response.destroy(),
    )
  }),
)
