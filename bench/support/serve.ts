import type { Server } from 'node:http'
import type { AddressInfo } from 'node:net'

/** The child's half of `Rig.process`. */
export function serve(server: Server): void {
  server.keepAliveTimeout = 600_000
  server.listen(0, '127.0.0.1', () => process.send?.((server.address() as AddressInfo).port))
  process.on('disconnect', () => process.exit(0))
}
