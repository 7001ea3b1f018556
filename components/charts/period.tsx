'use client'

import { keepPreviousData, type UseQueryResult, useQuery } from '@tanstack/react-query'
import { parseAsStringLiteral, useQueryState } from 'nuqs'
import type { ReactNode } from 'react'
import { api } from '@/components/api/client'
import { useProject } from '@/components/projects/current-project'
import { Segmented } from '@/components/ui/segmented'
import type { Period } from '@/lib/analytics/schemas'

const PERIODS: Period[] = ['today', '7d', '30d', 'all']
const LABELS: Record<Period, string> = { today: 'Today', '7d': '7 days', '30d': '30 days', all: 'All time' }
const PARSER = parseAsStringLiteral(PERIODS).withDefault('30d').withOptions({ history: 'push' })

export const PERIOD_NAMES: Record<Period, string> = { ...LABELS, '7d': 'Last 7 days', '30d': 'Last 30 days' }

/** The period in the page's URL. */
export function usePeriod(): Period {
  return useQueryState('period', PARSER)[0]
}

/** A link that keeps the period, so that the next page shows the figure that was clicked. */
export function inPeriod(href: string, period: Period): string {
  return period === PARSER.defaultValue ? href : `${href}?period=${period}`
}

export function PeriodControl(): ReactNode {
  const [period, setPeriod] = useQueryState('period', PARSER)
  const options = PERIODS.map((value) => ({ value, label: LABELS[value] }))
  return <Segmented label="Period" options={options} value={period} onChange={setPeriod} />
}

/** One of the project's reports for the URL's period, kept fresh. The last period's stays on show while the next loads. */
export function useReport<T>(name: string, query: Record<string, string> = {}, refreshMs = 3000): UseQueryResult<T> {
  const path = `/projects/${useProject().id}/analytics/${name}?${new URLSearchParams({ period: usePeriod(), ...query })}`
  return useQuery({
    queryKey: [path],
    queryFn: () => api<T>('GET', path),
    staleTime: 0,
    refetchInterval: refreshMs,
    placeholderData: keepPreviousData,
  })
}

/** Says so when figures on show could not be refreshed. */
export function Outdated({ query }: { query: UseQueryResult<unknown> }): ReactNode {
  if (!query.isRefetchError) return null
  return (
    <p role="status" className="border-t px-4 py-2 text-warn text-xs sm:px-5">
      Not up to date. {query.error.message}
    </p>
  )
}
