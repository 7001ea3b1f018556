// What the checkout page asks for under /pay/<slug>/-/checkout/. The fast listener has no other way to serve it.
import { readdir, readFile } from 'node:fs/promises'
import { extname, join } from 'node:path'
import { promisify } from 'node:util'
import { gzip } from 'node:zlib'
import { getAddress } from 'viem'
import { jsonReply } from '@/lib/gate/reply'
import type { GateReply, GateRequest } from '@/lib/gate/request'
import type { Shop } from '@/lib/gate/shops'
import { notFound } from '@/lib/platform/errors'
import { sourceOf } from '@/lib/platform/origin'
import { consume, type Limit } from '@/lib/platform/rate-limit'
import { sha256 } from '@/lib/platform/secrets'
import { singleton } from '@/lib/platform/singleton'
import { requestFunds, sandboxBalance } from '@/lib/sandbox/client'

interface File {
  bytes: Buffer
  gzipped: Buffer
  etag: string
}

const BALANCES: Limit = { name: 'checkout-balance', points: 600, seconds: 60, message: 'Too many balance checks.' }
const TYPES: Record<string, string> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
}

const built = singleton('checkout-files', (): { folder?: string; files?: Map<string, File> } => ({}))

/** Only the launcher knows where the build is: Next bundles this file elsewhere. */
export function serveCheckoutFrom(folder: string): void {
  built().folder = folder
}

async function load(folder: string): Promise<Map<string, File>> {
  const files = new Map<string, File>()
  for (const name of await readdir(folder)) {
    const bytes = await readFile(join(/* turbopackIgnore: true */ folder, name))
    files.set(name, { bytes, gzipped: await promisify(gzip)(bytes), etag: `W/"${sha256(bytes.toString('base64'))}"` })
  }
  return files
}

export async function checkoutFile(_shop: Shop, request: GateRequest, [name = '']: string[]): Promise<GateReply> {
  const store = built()
  if (store.folder) store.files ??= await load(store.folder)
  const [file, type] = [store.files?.get(name), TYPES[extname(name)]]
  if (!file || !type) throw notFound('file')
  const cache = { etag: file.etag, 'cache-control': 'no-cache', vary: 'Accept-Encoding' }
  if (request.headers['if-none-match'] === file.etag) return { status: 304, headers: cache }
  const headers = { ...cache, 'content-type': type, 'x-content-type-options': 'nosniff' }
  return request.headers['accept-encoding']?.includes('gzip')
    ? { status: 200, headers: { ...headers, 'content-encoding': 'gzip' }, body: file.gzipped }
    : { status: 200, headers, body: file.bytes }
}

/** A wallet sees the real Base Sepolia, so the page asks here. A POST draws on the faucet first. */
export async function sandboxFunds(
  { project }: Shop,
  request: GateRequest,
  [wallet = '']: string[],
): Promise<GateReply> {
  if (!project.sandbox) throw notFound('route')
  const address = getAddress(wallet)
  await consume(BALANCES, sourceOf(request.clientIp))
  if (request.method === 'POST') await requestFunds(address, request.clientIp)
  return jsonReply(200, { data: { units: String(await sandboxBalance(address)) } })
}
