import type { Project } from '@/lib/platform/generated/client'
import { isAllTestnets } from '@/lib/projects/terms'

export const MICROS_PER_CENT = 10_000n
/** Stripe charges from $0.50 to $999,999.99. */
const [MIN_CENTS, MAX_CENTS] = [50n, 99_999_999n]

/** Test money and real money never share a ledger. */
export function needsLiveKey(project: Project): boolean {
  return !project.sandbox && !isAllTestnets(project)
}

/** Whether a card can pay this price. The project's network may have changed since its key was saved. */
export function takesCards(project: Project, micros: bigint): boolean {
  if (!project.stripeKey || micros % MICROS_PER_CENT !== 0n) return false
  const cents = micros / MICROS_PER_CENT
  return cents >= MIN_CENTS && cents <= MAX_CENTS && project.stripeLive === needsLiveKey(project)
}
