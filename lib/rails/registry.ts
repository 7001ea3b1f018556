import type { Rail } from './rail'
import { stripeRail } from './stripe/charge'
import { tempoRail } from './tempo'
import { transferRail } from './transfer'

/** In the order in which their challenges are offered. */
export const RAILS: Rail[] = [transferRail, tempoRail, stripeRail]

/** How a hold names a rail in place of a facilitator. */
export const RAIL_PREFIX = 'rail:'
