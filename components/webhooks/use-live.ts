import { type UseQueryResult, useQuery } from '@tanstack/react-query'
import { api } from '@/components/api/client'
import { REFRESH_MS } from '@/components/ui/paged-table'

/** Like `useResource`, for something that the worker changes while it is on show. */
export function useLive<T>(path: string): UseQueryResult<T> {
  return useQuery({ queryKey: [path], queryFn: () => api<T>('GET', path), staleTime: 0, refetchInterval: REFRESH_MS })
}
