import { z } from 'zod'
import { queryNumber } from './fields'

export const PageQuery = z.object({
  page: queryNumber(1, 1_000_000).default(1),
  pageSize: queryNumber(1, 100).default(50),
})
export type PageQuery = z.infer<typeof PageQuery>

export const Pagination = z.object({ total: z.int(), page: z.int(), pageSize: z.int(), hasMore: z.boolean() })
export type Pagination = z.infer<typeof Pagination>

export interface Page<T> {
  data: T[]
  pagination: Pagination
}

/** The `skip` and `take` of a Prisma query. */
export function sliceOf({ page, pageSize }: PageQuery): { skip: number; take: number } {
  return { skip: (page - 1) * pageSize, take: pageSize }
}

export function pageOf<T>(data: T[], total: number, { page, pageSize }: PageQuery): Page<T> {
  return { data, pagination: { total, page, pageSize, hasMore: page * pageSize < total } }
}
