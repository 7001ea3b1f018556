import type { Rail } from './rail'
import { stripeRail } from './stripe/charge'

/** In the order in which their challenges are offered. */
export const RAILS: Rail[] = [stripeRail]

/** How a hold names a rail in place of a facilitator. */
export const RAIL_PREFIX = 'rail:'
