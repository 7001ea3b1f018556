import type { z } from 'zod'
import { AppError, invalid } from '@/lib/platform/errors'

export const MAX_JSON_BYTES = 1024 * 1024
const MAX_DEPTH = 64

/** A write as it arrived, which is what is signed and what makes two requests the same. */
export interface Write {
  method: string
  /** The path with its query. */
  target: string
  headers: Headers
  body: Buffer
}

/** The body, refused as soon as it is known to be too large. */
export async function readBytes(request: Request, maxBytes = MAX_JSON_BYTES): Promise<Buffer> {
  const tooLarge = (): AppError => new AppError('PAYLOAD_TOO_LARGE', `The body is over ${maxBytes / 1024 / 1024} MB.`)
  if (Number(request.headers.get('content-length')) > maxBytes) throw tooLarge()
  const reader = request.body?.getReader()
  const chunks: Uint8Array[] = []
  let size = 0
  for (let next = await reader?.read(); next && !next.done; next = await reader?.read()) {
    size += next.value.length
    if (size > maxBytes) throw tooLarge()
    chunks.push(next.value)
  }
  return Buffer.concat(chunks)
}

/** Refuses what PostgreSQL cannot store, and nesting that would exhaust a stack. */
export function checkStorable(value: unknown, path: string[] = []): void {
  if (path.length > MAX_DEPTH) throw invalid(path[0] as string, `JSON is nested at most ${MAX_DEPTH} levels deep.`)
  if (typeof value === 'string' && /[\0\p{Cs}]/u.test(value)) {
    throw invalid(path.join('.'), 'Text must not hold a NUL character or half of a surrogate pair.')
  }
  if (typeof value !== 'object' || value === null) return
  for (const [key, child] of Object.entries(value)) {
    checkStorable(key, path)
    checkStorable(child, [...path, key])
  }
}

/** An empty body counts as `{}`. */
export function parseJson(bytes: Buffer): unknown {
  if (bytes.length === 0) return {}
  try {
    // The decoder also drops the byte-order mark that Windows tools put before a file.
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes))
  } catch {
    throw new AppError('BAD_REQUEST', 'The body is not valid JSON in UTF-8.')
  }
}

export function queryOf(url: URL): Record<string, string> {
  const names = [...url.searchParams.keys()]
  if (new Set(names).size < names.length) {
    const repeated = names.sort().find((name, index) => name === names[index + 1]) as string
    throw invalid(repeated, 'This parameter is given more than once.')
  }
  return Object.fromEntries(url.searchParams)
}

/** Throws the first problem as the contract's error, with its field. */
export function validate<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  checkStorable(input)
  const result = schema.safeParse(input)
  if (result.success) return result.data
  const [issue] = result.error.issues
  if (issue?.path.length) throw invalid(issue.path.join('.'), issue.message)
  throw new AppError(
    'VALIDATION_ERROR',
    issue?.code === 'invalid_type' ? 'The body must be a JSON object.' : `${issue?.message}`,
  )
}
