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

function allowance(limit: number, remaining: number, waitMs: number): Record<string, string> {
  return {
    'x-ratelimit-limit': String(limit),
    'x-ratelimit-remaining': String(remaining),
    'x-ratelimit-reset': String(Math.ceil((Date.now() + waitMs) / 1000)),
  }
}

export function rateLimited(message: string, limit: number, waitMs: number): AppError {
  const seconds = Math.max(1, Math.ceil(waitMs / 1000))
  return new AppError('RATE_LIMITED', message, {
    suggestedAction: `Try again in ${seconds} s.`,
    headers: { 'retry-after': String(seconds), ...allowance(limit, 0, seconds * 1000) },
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

/** Counts one use against a limit that all replicas share, and throws a 429 once it is used up. Gives `X-RateLimit-*`. */
export async function consume(limit: Limit, key: string): Promise<Record<string, string>> {
  const used = await limiterFor(limit).penalty(sha256(key))
  if (used.consumedPoints > limit.points) throw rateLimited(limit.message, limit.points, used.msBeforeNext)
  return allowance(limit.points, limit.points - used.consumedPoints, used.msBeforeNext)
}

/** Takes back one use, for an attempt that turned out to be good. */
export async function giveBack(limit: Limit, key: string): Promise<void> {
  await limiterFor(limit).reward(sha256(key))
}
