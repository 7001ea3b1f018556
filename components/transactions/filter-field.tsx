'use client'

import { type ComponentProps, type ReactNode, useEffect, useEffectEvent, useState } from 'react'
import { TextField } from '@/components/ui/fields'

const PAUSE_MS = 250

type Props = Omit<ComponentProps<typeof TextField>, 'value' | 'onChange'> & {
  value: string | null
  onChange: (value: string | null) => void
  /** Text that fails this is half typed, and leaves the filter as it is. */
  isWhole?: (text: string) => boolean
}

/** A filter that is applied when the typing pauses, and follows the URL when that changes by other means. */
export function FilterField({ value, onChange, isWhole, ...field }: Props): ReactNode {
  const [typed, setTyped] = useState(value ?? '')
  const [seen, setSeen] = useState(value)
  const wanted = typed.trim() || null
  if (seen !== value) {
    setSeen(value)
    if (value !== wanted) setTyped(value ?? '')
  }
  const apply = useEffectEvent((text: string | null) => {
    if (text !== value && (text === null || (isWhole?.(text) ?? true))) onChange(text)
  })
  useEffect(() => {
    const timer = setTimeout(() => apply(wanted), PAUSE_MS)
    return () => clearTimeout(timer)
  }, [wanted])
  return <TextField {...field} value={typed} onChange={setTyped} />
}
