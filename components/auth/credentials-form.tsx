'use client'

import Link from 'next/link'
import type { ReactNode } from 'react'
import { api } from '@/components/api/client'
import { TextField } from '@/components/ui/fields'
import { AuthForm } from './auth-form'
import { enter } from './enter'

export function CredentialsForm({ mode, next }: { mode: 'sign-in' | 'sign-up'; next: string }): ReactNode {
  const isNew = mode === 'sign-up'

  async function send(field: (name: string) => string): Promise<void> {
    const values = { email: field('email'), password: field('password') }
    if (isNew) await api('POST', '/auth/register', values)
    await enter('credentials', values)
    location.assign(next)
  }

  return (
    <>
      <AuthForm label={isNew ? 'Create account' : 'Sign in'} send={send}>
        <TextField name="email" label="Email" type="email" autoComplete="email" autoFocus />
        <TextField
          name="password"
          label="Password"
          type="password"
          autoComplete={isNew ? 'new-password' : 'current-password'}
          hint={isNew && 'At least 8 characters.'}
        />
      </AuthForm>
      {!isNew && (
        <p className="mt-3 text-center text-xs">
          <Link href="/forgot-password" className="link">
            Forgot your password?
          </Link>
        </p>
      )}
    </>
  )
}
