// Types only: the schemas themselves would bring zod and viem into the browser's bundle.
import type { Instance } from '@/lib/projects/schemas'

export type { Endpoint } from '@/lib/endpoints/schemas'
export type { ApiKey, NewApiKey, Scope } from '@/lib/keys/schemas'
export type { Transaction } from '@/lib/payments/schemas'
export type { Page, Pagination } from '@/lib/platform/paging'
export type { Instance, Project, ProjectStatus } from '@/lib/projects/schemas'
export type { TestPayment as TestPaymentResult } from '@/lib/sandbox/schemas'

export type Network = Instance['networks'][number]
