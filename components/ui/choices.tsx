'use client'

import { type ReactNode, useId } from 'react'
import { FieldNote } from './fields'
import { useFieldError } from './form'

type Props<T> = { name: string; label: string; hint?: string; value: T; onChange: (value: T) => void }

const BOX = 'size-4 shrink-0 accent-accent'

export function CheckField({ name, label, hint, value, onChange }: Props<boolean>): ReactNode {
  const id = useId()
  const error = useFieldError(name)
  return (
    <div>
      <label className="flex w-fit items-center gap-2 font-medium">
        <input
          type="checkbox"
          name={name}
          checked={value}
          aria-invalid={error !== undefined}
          aria-describedby={id}
          onChange={(event) => onChange(event.target.checked)}
          className={BOX}
        />
        {label}
      </label>
      <div className="-mt-1 pl-6">
        <FieldNote id={id} error={error} hint={hint} />
      </div>
    </div>
  )
}

/** Any number of a few short values, kept in the order of `options`. */
export function CheckGroup<T extends string>(props: Props<T[]> & { options: readonly T[] }): ReactNode {
  const { name, label, hint, value, onChange, options } = props
  const id = useId()
  const error = useFieldError(name)
  return (
    <fieldset>
      <legend className="mb-1.5 font-medium">{label}</legend>
      <div className={options.length > 7 ? 'grid gap-1.5 sm:grid-cols-2' : 'flex flex-wrap gap-1.5'}>
        {options.map((option) => (
          <label key={option} className="flex h-8 items-center gap-2 rounded-md border px-2.5 font-mono text-xs">
            <input
              type="checkbox"
              checked={value.includes(option)}
              aria-invalid={error !== undefined}
              aria-describedby={id}
              onChange={({ target }) =>
                onChange(options.filter((each) => (each === option ? target.checked : value.includes(each))))
              }
              className={BOX}
            />
            {option}
          </label>
        ))}
      </div>
      <FieldNote id={id} error={error} hint={hint} />
    </fieldset>
  )
}

type Choice<T> = { value: T; label: string; description: string }

/** One of a few choices that each need a sentence. */
export function RadioCards<T>({
  name,
  label,
  value,
  onChange,
  options,
}: Props<T> & { options: Choice<T>[] }): ReactNode {
  return (
    <fieldset>
      <legend className="mb-1.5 font-medium">{label}</legend>
      <div className="grid gap-2 sm:grid-cols-2">
        {options.map((option) => (
          <label
            key={option.label}
            className="grid cursor-pointer grid-cols-[auto_1fr] content-start items-center gap-x-2 gap-y-0.5 rounded-lg border border-line-strong p-3 has-checked:border-accent has-checked:bg-accent-soft"
          >
            <input
              type="radio"
              name={name}
              checked={option.value === value}
              onChange={() => onChange(option.value)}
              className={BOX}
            />
            <span className="font-medium">{option.label}</span>
            <span className="col-start-2 text-muted text-xs">{option.description}</span>
          </label>
        ))}
      </div>
    </fieldset>
  )
}
