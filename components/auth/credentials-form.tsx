'use client'

import { signIn } from 'next-auth/react'
import { type ReactNode, useEffect, useState } from 'react'
import { api } from '@/components/api/client'
import { Button } from '@/components/ui/button'
import { TextField } from '@/components/ui/fields'
import { Form } from '@/components/ui/form'

const REFUSALS: Record<string, string> = {
  CredentialsSignin: 'The email or the password is wrong.',
  TooManyAttempts: 'Too many attempts. Wait a few minutes, then try again.',
}

async function enter(credentials: { email: string; password: string }): Promise<void> {
  const result = await signIn('credentials', { ...credentials, redirect: false }).catch(() => undefined)
  if (result?.ok && !result.error) return
  throw new Error(REFUSALS[result?.error ?? ''] ?? 'Farebox could not sign you in. Try again.')
}

export function CredentialsForm({ mode, next }: { mode: 'sign-in' | 'sign-up'; next: string }): ReactNode {
  const isNew = mode === 'sign-up'
  const [error, setError] = useState<Error | null>(null)
  // Busy until the script has loaded: before that the button could only reload the page.
  const [busy, setBusy] = useState(true)
  useEffect(() => setBusy(false), [])

  async function submit(data: FormData): Promise<void> {
    // Read from the form itself, which a password manager may have filled before React started.
    const values = { email: String(data.get('email')), password: String(data.get('password')) }
    setBusy(true)
    try {
      if (isNew) await api('POST', '/auth/register', values)
      await enter(values)
      location.assign(next)
    } catch (failure) {
      setError(failure as Error)
      setBusy(false)
    }
  }

  const button = (
    <Button type="submit" variant="primary" size="lg" className="w-full" busy={busy}>
      {isNew ? 'Create account' : 'Sign in'}
    </Button>
  )
  return (
    <Form onSubmit={submit} error={error} actions={button}>
      <TextField name="email" label="Email" type="email" autoComplete="email" autoFocus />
      <TextField
        name="password"
        label="Password"
        type="password"
        autoComplete={isNew ? 'new-password' : 'current-password'}
        hint={isNew && 'At least 8 characters.'}
      />
    </Form>
  )
}
