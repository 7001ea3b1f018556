import type { AddressInfo, Server } from 'node:net'

/** The child's half of `Rig.process`. */
export function serve(server: Server): void {
  Object.assign(server, { keepAliveTimeout: 600_000 })
  server.listen(0, '127.0.0.1', () => process.send?.((server.address() as AddressInfo).port))
  process.on('disconnect', () => process.exit(0))
}
