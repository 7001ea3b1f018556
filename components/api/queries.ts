import {
  type UseMutationResult,
  type UseQueryResult,
  useMutation,
  useQuery,
  useQueryClient,
} from '@tanstack/react-query'
import { api } from './client'
import type { Endpoint, Instance, Project } from './types'

/** Reads one API path. The path is the cache key, so a write can refresh everything below a prefix. */
export function useResource<T>(path: string): UseQueryResult<T> {
  return useQuery({ queryKey: [path], queryFn: () => api<T>('GET', path) })
}

type Write<Input, Output> = {
  send: (input: Input) => Promise<Output>
  /** Cached reads whose path starts with this are out of date afterwards. */
  changes: string
  /** The path of what the write deletes. Asking for it again would only flash "not found". */
  removes?: string
  onSuccess?: (output: Output) => void
}

/** A write that stays pending until the lists it changed are fresh, so no page shows the old state after it. */
export function useWrite<Input, Output>(write: Write<Input, Output>): UseMutationResult<Output, Error, Input> {
  const client = useQueryClient()
  const below = (prefix: string | undefined, key: readonly unknown[]): boolean =>
    prefix !== undefined && String(key[0]).startsWith(prefix)
  return useMutation({
    mutationFn: write.send,
    // Replies can hold a secret, which must not outlive the form that showed it.
    gcTime: 0,
    onSuccess: async (output) => {
      const predicate = ({ queryKey }: { queryKey: readonly unknown[] }): boolean =>
        below(write.changes, queryKey) && !below(write.removes, queryKey)
      client.removeQueries({ predicate, type: 'inactive' })
      await client.invalidateQueries({ predicate })
      await client.invalidateQueries({
        predicate: ({ queryKey }) => below(write.removes, queryKey),
        refetchType: 'none',
      })
      write.onSuccess?.(output)
    },
  })
}

export function useInstance(): UseQueryResult<Instance> {
  return useQuery({ queryKey: ['/instance'], queryFn: () => api<Instance>('GET', '/instance'), staleTime: 300_000 })
}

export function useProjects(): UseQueryResult<Project[]> {
  return useResource('/projects')
}

export function useEndpoints(projectId: string): UseQueryResult<Endpoint[]> {
  return useResource(`/projects/${projectId}/endpoints`)
}
