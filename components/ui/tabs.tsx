'use client'

import { Tabs as Radix } from 'radix-ui'
import type { ReactNode } from 'react'

type Props = { label: string; tabs: { label: string; content: ReactNode }[] }

export function Tabs({ label, tabs }: Props): ReactNode {
  return (
    <Radix.Root defaultValue="0">
      <Radix.List aria-label={label} className="flex gap-5 border-b px-4 sm:px-5">
        {tabs.map((tab, index) => (
          <Radix.Trigger
            key={tab.label}
            value={String(index)}
            className="-mb-px h-10 border-transparent border-b-2 font-medium text-muted hover:text-ink aria-selected:border-accent aria-selected:text-ink"
          >
            {tab.label}
          </Radix.Trigger>
        ))}
      </Radix.List>
      {tabs.map((tab, index) => (
        <Radix.Content key={tab.label} value={String(index)} tabIndex={-1} className="p-4 outline-none sm:p-5">
          {tab.content}
        </Radix.Content>
      ))}
    </Radix.Root>
  )
}
