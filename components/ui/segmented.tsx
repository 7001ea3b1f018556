import type { ReactNode } from 'react'
import { cn } from './cn'

type Props<T> = { label: string; options: { value: T; label: string }[]; value: T; onChange: (value: T) => void }

/** A row of filters of which one is on. */
export function Segmented<T>({ label, options, value, onChange }: Props<T>): ReactNode {
  return (
    <fieldset aria-label={label} className="inline-flex flex-wrap gap-0.5 rounded-lg border bg-subtle p-0.5">
      {options.map((option) => (
        <button
          key={option.label}
          type="button"
          aria-pressed={option.value === value}
          onClick={() => onChange(option.value)}
          className={cn(
            'h-7 rounded-md px-2.5 font-medium',
            option.value === value ? 'bg-surface shadow-xs dark:bg-line-strong' : 'text-muted hover:text-ink',
          )}
        >
          {option.label}
        </button>
      ))}
    </fieldset>
  )
}
