import type { ApiKey as KeyRow } from '@/lib/platform/generated/client'
import { SCOPES, type Scope } from './schemas'

/** All that makes one key stronger than another. */
export interface Powers {
  scopes: Scope[]
  expiresAt: Date | null
  requireSignature: boolean
}

export const OWNER_POWERS: Powers = { scopes: [...SCOPES], expiresAt: null, requireSignature: false }

export function powersOf(key: KeyRow): Powers {
  return { scopes: key.scopes as Scope[], expiresAt: key.expiresAt, requireSignature: key.signingSecret !== null }
}

export function endOf({ expiresAt }: Pick<Powers, 'expiresAt'>): number {
  return expiresAt?.getTime() ?? Number.POSITIVE_INFINITY
}

/** The first way in which `wanted` is more than `held`. */
export function excessOf(wanted: Powers, held: Powers): { field: keyof Powers; what: string } | undefined {
  const scope = wanted.scopes.find((each) => !held.scopes.includes(each))
  if (scope) return { field: 'scopes', what: `has the ${scope} scope, which it lacks itself` }
  if (endOf(wanted) > endOf(held)) {
    return { field: 'expiresAt', what: `outlives its own end at ${held.expiresAt?.toISOString()}` }
  }
  if (held.requireSignature && !wanted.requireSignature) {
    return { field: 'requireSignature', what: 'needs no signature, as it needs one itself' }
  }
  return undefined
}
