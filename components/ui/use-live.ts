import { keepPreviousData, type UseQueryResult, useIsMutating, useQuery } from '@tanstack/react-query'
import { api, request } from '@/components/api/client'
import type { Page } from '@/components/api/types'

const REFRESH_MS = 3000

function useRefreshing<T>(path: string, queryFn: () => Promise<T>, keepPrevious = false): UseQueryResult<T> {
  const writing = useIsMutating() > 0
  return useQuery({
    queryKey: [path],
    queryFn,
    staleTime: 0,
    // What a write is deleting, or has deleted, would flash "not found" while its page is being left.
    refetchInterval: ({ state }) => (writing || (state.isInvalidated && !state.error) ? false : REFRESH_MS),
    placeholderData: keepPrevious ? keepPreviousData : undefined,
  })
}

/** Like `useResource`, but it refreshes by itself while its tab is visible. */
export function useLive<T>(path: string): UseQueryResult<T> {
  return useRefreshing(path, () => api<T>('GET', path))
}

/** The same for one page of a list. The page before stays on show while the next one loads. */
export function useLivePage<Row>(path: string): UseQueryResult<Page<Row>> {
  return useRefreshing(path, () => request<Page<Row>>('GET', path), true)
}
