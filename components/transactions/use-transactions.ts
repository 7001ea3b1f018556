import { keepPreviousData, type UseQueryResult, useQuery } from '@tanstack/react-query'
import { request } from '@/components/api/client'
import type { Page, Transaction } from '@/components/api/types'

export const REFRESH_MS = 3000

type Filter = { status?: string | null; search?: string; page?: number; pageSize: number }

/** A page of payments, newest first, that refreshes by itself while its tab is visible. */
export function useTransactions(projectId: string, filter: Filter): UseQueryResult<Page<Transaction>> {
  const query = new URLSearchParams(
    Object.entries(filter).flatMap(([name, value]) => (value ? [[name, String(value)]] : [])),
  )
  const path = `/projects/${projectId}/transactions?${query}`
  return useQuery({
    queryKey: [path],
    queryFn: () => request<Page<Transaction>>('GET', path),
    staleTime: 0,
    refetchInterval: REFRESH_MS,
    placeholderData: keepPreviousData,
  })
}
