import { counted } from '@/components/ui/format'
import type { PlanOffer } from '@/lib/plans/schemas'

export const UNIT_SECONDS = { day: 86_400, hour: 3600, minute: 60, second: 1 }
export type Unit = keyof typeof UNIT_SECONDS

/** In the largest unit that leaves nothing over, since a buyer gets exactly this. */
export function inUnits(seconds: number): [number, Unit] {
  const unit = (Object.keys(UNIT_SECONDS) as Unit[]).find((one) => seconds % UNIT_SECONDS[one] === 0) ?? 'second'
  return [seconds / UNIT_SECONDS[unit], unit]
}

export function termsInWords({ calls, durationSeconds }: Pick<PlanOffer, 'calls' | 'durationSeconds'>): string {
  const time = durationSeconds && counted(...inUnits(durationSeconds))
  if (!calls) return `Unlimited calls for ${time}`
  return time ? `${counted(calls, 'call')} within ${time}` : counted(calls, 'call')
}

export function limitsInWords(plan: Pick<PlanOffer, 'requestsPerMinute' | 'requestsPerDay'>): string[] {
  const limits = { minute: plan.requestsPerMinute, day: plan.requestsPerDay }
  return Object.entries(limits).flatMap(([unit, most]) => (most ? `Up to ${most.toLocaleString('en')} a ${unit}` : []))
}
