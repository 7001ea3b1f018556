'use client'

import type { ReactNode } from 'react'
import { TextField } from '@/components/ui/fields'
import type { Draft } from '@/components/ui/form'
import type { EndpointDraft } from './draft'

export function EndpointFields({ draft, autoFocus }: { draft: Draft<EndpointDraft>; autoFocus?: boolean }): ReactNode {
  const { bind } = draft
  return (
    <>
      <div className="grid gap-4 sm:grid-cols-[2fr_1fr]">
        <TextField
          {...bind('path')}
          label="Path"
          mono
          placeholder="/weather"
          hint="Exact, or ending in /* for everything below it."
          autoFocus={autoFocus}
        />
        <TextField
          {...bind('priceUsd')}
          label="Price (USD)"
          mono
          inputMode="decimal"
          placeholder="0.001"
          hint="For each request."
        />
      </div>
      <TextField
        {...bind('upstreamUrl')}
        label="Upstream URL"
        mono
        inputMode="url"
        placeholder="https://api.example.com/weather"
        hint="Your API. Paid requests are forwarded here; buyers never see it."
      />
      <TextField
        {...bind('description')}
        label="Description (optional)"
        hint="Tells buyers what they are paying for."
      />
    </>
  )
}
