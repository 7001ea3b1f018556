'use client'

import { type ReactNode, useEffect, useState } from 'react'
import { Button } from '@/components/ui/button'
import { Form } from '@/components/ui/form'

type Props = { label: string; send: (field: (name: string) => string) => Promise<void>; children: ReactNode }

/** A form outside the dashboard. It stays busy after `send` succeeds, which leaves the page or replaces the form. */
export function AuthForm({ label, send, children }: Props): ReactNode {
  const [error, setError] = useState<Error | null>(null)
  // Busy until the script has loaded: before that the button could only reload the page.
  const [busy, setBusy] = useState(true)
  useEffect(() => setBusy(false), [])

  async function submit(data: FormData): Promise<void> {
    setBusy(true)
    try {
      // Read from the form itself, which a password manager may have filled before React started.
      await send((name) => String(data.get(name)))
    } catch (failure) {
      setError(failure as Error)
      setBusy(false)
    }
  }

  const button = (
    <Button type="submit" variant="primary" size="lg" className="w-full" busy={busy}>
      {label}
    </Button>
  )
  return (
    <Form onSubmit={submit} error={error} actions={button}>
      {children}
    </Form>
  )
}
