export const EVENT_TYPES = [
  'payment.verified',
  'payment.pending',
  'payment.settled',
  'payment.failed',
  'endpoint.created',
  'endpoint.pricing_changed',
  'customer.first_payment',
  'customer.milestone',
  'pass.issued',
] as const

/** Sent by a destination's test button, to that destination alone. */
export const TEST_EVENT = 'test'

export type EventType = (typeof EVENT_TYPES)[number]
