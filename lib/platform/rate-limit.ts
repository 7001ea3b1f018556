import { RateLimiterPostgres } from 'rate-limiter-flexible'
import { pool } from './database'
import { AppError } from './errors'
import { sha256 } from './secrets'
import { singleton } from './singleton'

export interface Limit {
  name: string
  points: number
  seconds: number
  /** What the caller is told when it is used up. */
  message: string
}

export function rateLimited(message: string, limit: number, waitMs: number): AppError {
  const seconds = Math.max(1, Math.ceil(waitMs / 1000))
  return new AppError('RATE_LIMITED', message, {
    suggestedAction: `Try again in ${seconds} s.`,
    headers: {
      'retry-after': String(seconds),
      'x-ratelimit-limit': String(limit),
      'x-ratelimit-remaining': '0',
      'x-ratelimit-reset': String(Math.ceil(Date.now() / 1000) + seconds),
    },
  })
}

function limiterFor({ name, points, seconds }: Limit): RateLimiterPostgres {
  const create = (): RateLimiterPostgres =>
    new RateLimiterPostgres({
      storeClient: pool(),
      storeType: 'pool',
      tableName: 'rate_limits',
      tableCreated: true,
      keyPrefix: name,
      points,
      duration: seconds,
    })
  return singleton(`limit.${name}.${points}`, create)()
}

/** Counts one use against a limit that all replicas share, and throws a 429 once it is used up. */
export async function consume(limit: Limit, key: string): Promise<void> {
  const used = await limiterFor(limit).penalty(sha256(key))
  if (used.consumedPoints > limit.points) throw rateLimited(limit.message, limit.points, used.msBeforeNext)
}

/** Takes back one use, for an attempt that turned out to be good. */
export async function giveBack(limit: Limit, key: string): Promise<void> {
  await limiterFor(limit).reward(sha256(key))
}
