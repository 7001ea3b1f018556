import { createHash } from 'node:crypto'
import { type FileHandle, mkdir, open, unlink } from 'node:fs/promises'
import { join } from 'node:path'
import type { Readable } from 'node:stream'
import { config } from '@/lib/platform/config'
import { AppError, isAppError } from '@/lib/platform/errors'
import { randomHex } from '@/lib/platform/ids'
import type { GateRequest } from './request'

export const MAX_BODY_BYTES = 32 * 1024 * 1024
/** A larger body waits on disk, so that many uploads at once cannot exhaust memory. */
export const MAX_BODY_IN_MEMORY = 1024 * 1024

/** A request's body, read to its end before any money or upstream is involved. */
export interface Body {
  size: number
  /** As in `Content-Digest`. Empty for no body. */
  digest: string
  /** Set up to `MAX_BODY_IN_MEMORY`. */
  bytes?: Buffer
  file?: FileHandle
}

export const NO_BODY: Body = { size: 0, digest: '' }

function tooLarge(): AppError {
  return new AppError('PAYLOAD_TOO_LARGE', 'The request body is over 32 MB. Nothing was charged.')
}

async function openSpool({ connection }: GateRequest): Promise<FileHandle> {
  const folder = join(config().DATA_DIR, 'uploads')
  await mkdir(folder, { recursive: true, mode: 0o700 })
  const path = join(folder, randomHex(12))
  const file = await open(path, 'wx+', 0o600)
  connection.onClose(() => void file.close().catch(() => {}))
  // With no name, the file goes with the process even if that is killed.
  await unlink(path)
  return file
}

async function consume(request: GateRequest, source: Readable, keep: boolean): Promise<Body> {
  const hash = createHash('sha256')
  const chunks: Buffer[] = []
  let size = 0
  let file: FileHandle | undefined
  for await (const chunk of source.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += chunk.length
    if (size > MAX_BODY_BYTES) throw tooLarge()
    hash.update(chunk)
    chunks.push(chunk)
    if (size <= MAX_BODY_IN_MEMORY) continue
    const waiting = chunks.splice(0)
    if (!keep) continue
    file ??= await openSpool(request)
    await file.appendFile(Buffer.concat(waiting))
  }
  if (size === 0) return NO_BODY
  const bytes = size <= MAX_BODY_IN_MEMORY ? Buffer.concat(chunks) : undefined
  return { size, digest: `sha-256=:${hash.digest('base64')}:`, bytes, file }
}

/** Without `keep` a large body is only hashed, which is all that an offer needs. */
export async function readBody(request: GateRequest, keep: boolean): Promise<Body> {
  const { body, headers } = request
  if (!body) return NO_BODY
  try {
    if (Number(headers['content-length']) > MAX_BODY_BYTES) throw tooLarge()
    return await consume(request, body, keep)
  } catch (error) {
    // A client that is still sending would miss the answer if the rest were not taken.
    body.resume()
    if (isAppError(error) || !body.destroyed) throw error
    throw new AppError('BAD_REQUEST', 'The request body was cut short.')
  }
}
