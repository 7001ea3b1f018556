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

export type EventType = (typeof EVENT_TYPES)[number]
