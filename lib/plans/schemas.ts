import { z } from 'zod'
import { Path } from '@/lib/endpoints/schemas'
import { Price, Timestamp, text, Usd, wholeNumber } from '@/lib/platform/fields'
import { Slug } from '@/lib/projects/schemas'

const MAX_COUNT = 2_000_000_000
/** The token travels in a header, with its paths and claims inside. */
const MAX_TEXT = 1024
const OWN_CLAIMS = ['iss', 'sub', 'aud', 'exp', 'nbf', 'iat', 'jti', 'scope', 'pass_id', 'payment_id', 'plan_id']

const Claims = z
  .record(z.string(), z.unknown(), 'This must be a JSON object.')
  .refine((claims) => Buffer.byteLength(JSON.stringify(claims)) <= MAX_TEXT, 'Claims are at most 1 KB of JSON.')
  .refine(
    (claims) => OWN_CLAIMS.every((name) => !(name in claims)),
    `Farebox sets these claims itself: ${OWN_CLAIMS.join(', ')}.`,
  )

const Paths = z
  .array(Path, 'List the paths that it covers, such as /data/*.')
  .min(1, 'List at least one path.')
  .refine(
    (paths) => Buffer.byteLength(paths.join(' ')) <= MAX_TEXT,
    'The paths are at most 1 KB in all. Use a /* path.',
  )

const REQUIRED = { slug: Slug, name: text(100), priceUsd: Price, paths: Paths }

export const PlanUpdate = z
  .object({
    ...REQUIRED,
    description: text(500, 0).nullable(),
    durationSeconds: wholeNumber(1, 10 * 366 * 86_400)
      .nullable()
      .meta({ description: 'Give this, or `calls`, or both.' }),
    calls: wholeNumber(1, MAX_COUNT).nullable(),
    requestsPerMinute: wholeNumber(1, MAX_COUNT).nullable(),
    requestsPerDay: wholeNumber(1, MAX_COUNT).nullable(),
    claims: Claims.meta({ description: "Copied into each pass's token." }),
    isActive: z.boolean(),
  })
  .partial()
export type PlanUpdate = z.infer<typeof PlanUpdate>

export const PlanCreate = PlanUpdate.extend(REQUIRED)
export type PlanCreate = z.infer<typeof PlanCreate>

/** What a buyer is told of a plan. */
export const PlanOffer = z.object({
  slug: z.string(),
  name: z.string(),
  description: z.string().nullable(),
  url: z.string().meta({ description: 'A paid POST here buys it.' }),
  priceUsd: Usd,
  paths: z.array(z.string()),
  durationSeconds: z.int().nullable(),
  calls: z.int().nullable(),
  requestsPerMinute: z.int().nullable(),
  requestsPerDay: z.int().nullable(),
})
export type PlanOffer = z.infer<typeof PlanOffer>

export const Plan = PlanOffer.extend({
  id: z.string(),
  projectId: z.string(),
  claims: z.record(z.string(), z.unknown()),
  isActive: z.boolean(),
  createdAt: Timestamp,
  updatedAt: Timestamp,
})
export type Plan = z.infer<typeof Plan>
