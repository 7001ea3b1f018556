'use client'

import { parseAsStringLiteral } from 'nuqs'
import { type ReactNode, useState } from 'react'
import { CheckGroup, RadioCards } from '@/components/ui/choices'
import { SelectField } from '@/components/ui/fields'
import { EVENT_TYPES, type EventType, TEST_EVENT } from '@/lib/events/types'

const FILTERABLE = [...EVENT_TYPES, TEST_EVENT] as const
type Filter = (typeof FILTERABLE)[number] | null

export const parseAsEventType = parseAsStringLiteral(FILTERABLE)

const OPTIONS = [{ value: '', label: 'All event types' }, ...FILTERABLE.map((value) => ({ value, label: value }))]

type FilterProps = { value: Filter; onChange: (value: Filter) => void }

export function EventTypeFilter({ value, onChange }: FilterProps): ReactNode {
  return (
    <SelectField
      name="type"
      label="Event type"
      hideLabel
      className="w-full sm:w-56"
      options={OPTIONS}
      value={value ?? ''}
      onChange={(type) => onChange((type as Filter) || null)}
    />
  )
}

const REACHES = [
  { value: false, label: 'All events', description: 'Also types that are added later.' },
  { value: true, label: 'Chosen events', description: 'Only the types that you tick.' },
]

type FieldProps = { name: string; value: EventType[]; onChange: (value: EventType[]) => void }

/** Which events to send. An empty list means all of them. */
export function EventTypesField({ name, value, onChange }: FieldProps): ReactNode {
  const [choosing, setChoosing] = useState(value.length > 0)
  function choose(on: boolean): void {
    setChoosing(on)
    onChange(on ? ['payment.settled'] : [])
  }
  return (
    <>
      <RadioCards name="reach" label="Send" options={REACHES} value={choosing} onChange={choose} />
      {choosing && (
        <CheckGroup
          label="Event types"
          options={EVENT_TYPES}
          hint={value.length === 0 ? 'With none ticked, every event is sent.' : undefined}
          {...{ name, value, onChange }}
        />
      )}
    </>
  )
}

export function EventTypeButton({ type, onClick }: { type: string; onClick: () => void }): ReactNode {
  return (
    <button
      type="button"
      aria-haspopup="dialog"
      onClick={onClick}
      className="rounded text-left font-medium font-mono text-xs wrap-anywhere hover:text-accent"
    >
      {type}
    </button>
  )
}
