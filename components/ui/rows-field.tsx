'use client'

import { Plus, X } from 'lucide-react'
import { type ReactNode, useId } from 'react'
import { Button } from './button'
import { FieldNote } from './fields'
import { useListError } from './form'

type Props<Row> = {
  name: string
  label: string
  hint: ReactNode
  /** What one row is called, for the add and remove buttons. */
  noun: string
  /** Shown above the rows where they fit on one line. Each field still carries its own label. */
  captions: string[]
  blank: Row
  value: Row[]
  onChange: (rows: Row[]) => void
  children: (row: Row, change: (changes: Partial<Row>) => void, index: number) => ReactNode
}

/** An editable list whose rows each hold a few fields. */
export function RowsField<Row>(props: Props<Row>): ReactNode {
  const { name, label, hint, noun, captions, blank, value, onChange, children } = props
  const id = useId()
  const error = useListError(name)
  return (
    <fieldset
      tabIndex={error ? -1 : undefined}
      data-invalid={error && true}
      aria-describedby={id}
      className="min-w-0 outline-none"
    >
      <legend className="font-medium">{label}</legend>
      <p className="mt-0.5 mb-2 text-muted text-xs">{hint}</p>
      {value.length > 0 && (
        <div aria-hidden className="mb-1 grid auto-cols-fr grid-flow-col gap-2 pr-9 font-medium text-xs max-sm:hidden">
          {captions.map((caption) => (
            <span key={caption}>{caption}</span>
          ))}
        </div>
      )}
      {value.map((row, index) => (
        <div key={index} className="mb-2 flex items-start gap-1 max-sm:mb-4">
          <div className="grid min-w-0 flex-1 gap-2 sm:auto-cols-fr sm:grid-flow-col">
            {children(row, (changes) => onChange(value.with(index, { ...row, ...changes })), index)}
          </div>
          <Button
            variant="ghost"
            size="icon"
            className="mt-0.5"
            aria-label={`Remove ${noun} ${index + 1}`}
            icon={<X />}
            onClick={() => onChange(value.toSpliced(index, 1))}
          />
        </div>
      ))}
      <Button size="sm" icon={<Plus />} onClick={() => onChange([...value, blank])}>
        Add {noun}
      </Button>
      <FieldNote id={id} error={error} />
    </fieldset>
  )
}
