'use client'

import { ChevronRight } from 'lucide-react'
import { createContext, type ReactNode, use, useLayoutEffect, useRef, useState } from 'react'
import { ApiError } from '@/components/api/client'
import { Notice } from './notice'

const FormError = createContext<Error | null>(null)

/** The surrounding form's error, if it is about the field `name` or a part of it. */
export function useFieldError(name: string): string | undefined {
  const error = use(FormError)
  if (!(error instanceof ApiError) || !error.field) return undefined
  return error.field === name || error.field.startsWith(`${name}.`) ? error.message : undefined
}

/** The surrounding form's error, if it is about the list `name` or a whole row of it. */
export function useListError(name: string): string | undefined {
  const error = use(FormError)
  return error instanceof ApiError && error.field?.replace(/\.\d+$/, '') === name ? error.message : undefined
}

type Props = {
  onSubmit: (data: FormData) => void
  error: Error | null
  actions?: ReactNode
  id?: string
  children?: ReactNode
}

/** Leaves validation to the API. Its error goes beside the field it names, or else above the buttons. */
export function Form({ onSubmit, error, actions, id, children }: Props): ReactNode {
  const form = useRef<HTMLFormElement>(null)
  const [unplaced, setUnplaced] = useState<Error | null>(null)
  useLayoutEffect(() => {
    const field = error && form.current?.querySelector<HTMLElement>('[aria-invalid="true"], [data-invalid]')
    field?.closest('details')?.setAttribute('open', '')
    field?.focus()
    setUnplaced(field ? null : error)
  }, [error])

  return (
    <form
      ref={form}
      // Without POST, a submit before the script has loaded would put a password in the address bar.
      method="post"
      noValidate
      id={id}
      className="grid grid-cols-1 gap-4"
      onSubmit={(event) => {
        event.preventDefault()
        onSubmit(new FormData(event.currentTarget))
      }}
    >
      <FormError value={error}>{children}</FormError>
      {unplaced && (
        <Notice tone="bad">
          {unplaced.message} {unplaced instanceof ApiError && unplaced.suggestedAction}
        </Notice>
      )}
      {actions && <div className="flex flex-wrap items-center justify-end gap-2 pt-1">{actions}</div>}
    </form>
  )
}

export type Draft<Values> = {
  values: Values
  set: (changes: Partial<Values>) => void
  /** The props that tie an input to one value. */
  bind: <Name extends keyof Values & string>(
    name: Name,
  ) => { name: Name; value: Values[Name]; onChange: (value: Values[Name]) => void }
}

/** What has been typed into a form. Only typing changes it, so an error or a refresh loses nothing. */
export function useDraft<Values extends object>(initial: Values): Draft<Values> {
  const [values, setValues] = useState(initial)
  return {
    values,
    set: (changes) => setValues((old) => ({ ...old, ...changes })),
    bind: (name) => ({
      name,
      value: values[name],
      onChange: (value) => setValues((old) => ({ ...old, [name]: value })),
    }),
  }
}

export function Disclosure({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <details className="group">
      <summary className="-ml-1 flex w-fit list-none items-center gap-1 rounded py-0.5 font-medium text-muted hover:text-ink [&::-webkit-details-marker]:hidden">
        <ChevronRight className="size-4 group-open:rotate-90" />
        {label}
      </summary>
      <div className="mt-3 grid grid-cols-1 gap-5">{children}</div>
    </details>
  )
}
