'use client'

import { QueryCache, QueryClient, QueryClientProvider } from '@tanstack/react-query'
import { useTheme } from 'next-themes'
import { NuqsAdapter } from 'nuqs/adapters/next/app'
import { createContext, type ReactNode, useState } from 'react'
import { Toaster } from 'sonner'
import { ApiError } from '@/components/api/client'
import { signInAgain } from '@/components/auth/leave'

/** What the signed-in seller is called. */
export const UserLabel = createContext('')

function createClient(): QueryClient {
  const refused = (error: Error): boolean => error instanceof ApiError && error.status >= 400 && error.status < 500
  return new QueryClient({
    defaultOptions: {
      // A server on this machine answers even when the browser thinks it is offline.
      queries: { networkMode: 'always', staleTime: 5000, retry: (count, error) => count < 2 && !refused(error) },
      mutations: { networkMode: 'always' },
    },
    queryCache: new QueryCache({
      onError: (error) => {
        if (error instanceof ApiError && error.status === 401) signInAgain()
      },
    }),
  })
}

export function DashboardProviders({ userLabel, children }: { userLabel: string; children: ReactNode }): ReactNode {
  const [client] = useState(createClient)
  const { resolvedTheme } = useTheme()
  return (
    <QueryClientProvider client={client}>
      <NuqsAdapter>
        <UserLabel value={userLabel}>{children}</UserLabel>
      </NuqsAdapter>
      <Toaster theme={resolvedTheme === 'dark' ? 'dark' : 'light'} toastOptions={{ className: 'font-sans' }} />
    </QueryClientProvider>
  )
}
