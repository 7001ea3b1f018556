import { ApiError } from '@/components/api/client'
import { plainAmount } from '@/components/ui/format'
import type { Plan } from '@/lib/plans/schemas'
import { inUnits, UNIT_SECONDS, type Unit } from './wording'

type Typed = 'name' | 'slug' | 'priceUsd' | 'description' | 'paths' | 'claims'
type Counts = 'duration' | 'calls' | 'requestsPerMinute' | 'requestsPerDay'

/** A plan as its form holds it. */
export type PlanDraft = Record<Typed | Counts, string> & { unit: Unit }

export function draftOf(plan?: Plan): PlanDraft {
  const [duration, unit] = plan?.durationSeconds ? inUnits(plan.durationSeconds) : (['', 'day'] as const)
  return {
    name: plan?.name ?? '',
    slug: plan?.slug ?? '',
    priceUsd: plan ? plainAmount(plan.priceUsd) : '',
    description: plan?.description ?? '',
    paths: plan?.paths.join(' ') ?? '/*',
    duration: `${duration}`,
    unit,
    calls: `${plan?.calls ?? ''}`,
    requestsPerMinute: `${plan?.requestsPerMinute ?? ''}`,
    requestsPerDay: `${plan?.requestsPerDay ?? ''}`,
    claims: plan && Object.keys(plan.claims).length > 0 ? JSON.stringify(plan.claims) : '',
  }
}

export function slugFor(name: string): string {
  return (name.toLowerCase().match(/[a-z\d]+/g) ?? []).join('-')
}

/** What is no whole number goes as typed, for the API to refuse with its reason. */
function countIn(typed: string, times = 1): number | string | null {
  const text = typed.trim()
  return /^(\d+|\d{1,3}(,\d{3})+)$/.test(text) ? Number(text.replaceAll(',', '')) * times : text || null
}

function claimsIn(typed: string): unknown {
  try {
    return JSON.parse(typed.trim() || '{}')
  } catch {
    throw new ApiError({ status: 400, field: 'claims', message: 'This must be a JSON object.' })
  }
}

export function bodyOf(draft: PlanDraft): Record<string, unknown> {
  return {
    name: draft.name,
    slug: draft.slug.trim() || slugFor(draft.name),
    priceUsd: draft.priceUsd,
    description: draft.description || null,
    paths: draft.paths.split(/,?\s+|,(?=\/)/).filter(Boolean),
    durationSeconds: countIn(draft.duration, UNIT_SECONDS[draft.unit]),
    calls: countIn(draft.calls),
    requestsPerMinute: countIn(draft.requestsPerMinute),
    requestsPerDay: countIn(draft.requestsPerDay),
    claims: claimsIn(draft.claims),
  }
}
