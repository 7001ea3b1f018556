'use client'

import { QueryClient, useQuery } from '@tanstack/react-query'
import { SearchX } from 'lucide-react'
import Link from 'next/link'
import { type ReactNode, useEffect, useMemo, useState } from 'react'
import { request } from '@/components/api/client'
import { Logo } from '@/components/shell/logo'
import { Button, ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { TextField } from '@/components/ui/fields'
import { EmptyState, Loaded } from '@/components/ui/states'
import type { OpenApiDocument } from '@/lib/api/openapi'
import { OperationSection, Prose } from './operation'
import { type Group, groupsOf, operationsOf } from './operations'

const KEYS =
  'Create a key under API keys in the dashboard. The examples expect it in `$FAREBOX_KEY`, and ids in variables such as `$PROJECT_ID`.'

function Index({ groups }: { groups: Group[] }): ReactNode {
  return (
    <nav
      aria-label="Operations"
      className="min-h-0 overflow-y-auto max-lg:max-h-48 max-lg:rounded-lg max-lg:border max-lg:empty:hidden"
    >
      {groups.map(({ tag, operations }) => (
        <div key={tag} className="py-2">
          <p className="mb-1 px-2 font-semibold text-xs">{tag}</p>
          {operations.map(({ id, method, summary }) => (
            <a
              key={id}
              href={`#${id}`}
              title={summary}
              className="flex h-7 items-center gap-2 rounded-md px-2 text-muted -outline-offset-2 hover:bg-subtle hover:text-ink"
            >
              <span className="w-10 shrink-0 font-mono text-[0.625rem]">{method}</span>{' '}
              <span className="truncate">{summary}</span>
            </a>
          ))}
        </div>
      ))}
    </nav>
  )
}

function Sections({ groups }: { groups: Group[] }): ReactNode {
  return groups.map(({ tag, operations }) => (
    <div key={tag} className="mb-10">
      <h2 className="mb-3 font-semibold text-lg tracking-tight">{tag}</h2>
      <Card className="divide-y">
        {operations.map((operation) => (
          <OperationSection key={operation.id} operation={operation} />
        ))}
      </Card>
    </div>
  ))
}

function Reference({ api }: { api: OpenApiDocument }): ReactNode {
  const [filter, setFilter] = useState('')
  const operations = useMemo(() => operationsOf(api, location.origin), [api])
  const groups = groupsOf(operations, filter)
  // The browser looked for the address's anchor before there was anything to find.
  useEffect(() => void document.getElementById(location.hash.slice(1))?.scrollIntoView(), [])
  return (
    <div className="grid grid-cols-1 items-start gap-x-8 gap-y-5 lg:grid-cols-[16rem_minmax(0,1fr)] lg:grid-rows-[auto_1fr]">
      <div className="max-w-2xl text-muted lg:col-start-2">
        <h1 className="mb-1.5 font-semibold text-2xl text-ink tracking-tight">API reference</h1>
        <Prose text={`${api.info.description} ${KEYS}`} />
      </div>
      <div className="flex flex-col gap-2 lg:sticky lg:top-20 lg:row-span-2 lg:row-start-1 lg:max-h-[calc(100dvh-6rem)]">
        <TextField
          name="filter"
          type="search"
          label="Filter operations"
          placeholder="Filter"
          hideLabel
          value={filter}
          onChange={setFilter}
        />
        <Index groups={groups} />
      </div>
      <div>
        <Sections groups={groups} />
        {groups.length === 0 && (
          <EmptyState
            icon={SearchX}
            title="No operations match"
            action={<Button onClick={() => setFilter('')}>Clear filter</Button>}
          >
            The filter looks at names, methods and paths.
          </EmptyState>
        )}
      </div>
    </div>
  )
}

export function ApiReference(): ReactNode {
  // This page is public, so the dashboard's providers are not above it.
  const [client] = useState(() => new QueryClient())
  const queryFn = (): Promise<OpenApiDocument> => request('GET', '/openapi.json')
  const query = useQuery(
    { queryKey: ['/openapi.json'], queryFn, staleTime: Infinity, networkMode: 'always', retry: 1 },
    client,
  )
  return (
    <>
      <header className="sticky top-0 z-10 flex h-14 items-center gap-4 border-b bg-surface px-4 lg:px-6">
        <Link href="/dashboard" prefetch={false} className="mr-auto rounded">
          <Logo />
        </Link>
        <a href="/api/openapi.json" className="link">
          openapi.json
        </a>
        <ButtonLink href="/dashboard" prefetch={false}>
          Dashboard
        </ButtonLink>
      </header>
      <main className="mx-auto max-w-[90rem] px-4 py-6 lg:px-6">
        <Loaded query={query}>{(api) => <Reference api={api} />}</Loaded>
      </main>
    </>
  )
}
