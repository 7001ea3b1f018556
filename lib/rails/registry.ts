import type { Rail } from './rail'

/** In the order in which their challenges are offered. */
export const RAILS: Rail[] = []

/** How a hold names a rail in place of a facilitator. */
export const RAIL_PREFIX = 'rail:'
