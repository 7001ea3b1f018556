'use client'

import Link from 'next/link'
import { type ReactNode, useState } from 'react'
import { api } from '@/components/api/client'
import { ButtonLink } from '@/components/ui/button'
import { TextField } from '@/components/ui/fields'
import { Notice } from '@/components/ui/notice'
import { AuthForm } from './auth-form'

export function ForgotPasswordForm(): ReactNode {
  const [sentTo, setSentTo] = useState<string>()

  async function send(field: (name: string) => string): Promise<void> {
    await api('POST', '/auth/forgot-password', { email: field('email') })
    setSentTo(field('email'))
  }

  if (sentTo) {
    return (
      <Notice title="Check your email">If {sentTo} has an account, a link is on its way. It works for one hour.</Notice>
    )
  }
  return (
    <AuthForm label="Send reset link" send={send}>
      <TextField name="email" label="Email" type="email" autoComplete="email" autoFocus />
    </AuthForm>
  )
}

export function ResetPasswordForm(): ReactNode {
  const [done, setDone] = useState(false)

  async function send(field: (name: string) => string): Promise<void> {
    const token = new URLSearchParams(location.hash.slice(1)).get('token') ?? ''
    await api('POST', '/auth/reset-password', { token, password: field('password') })
    setDone(true)
  }

  if (done) {
    return (
      <div className="grid gap-4">
        <Notice title="Your password is changed">You have been signed out everywhere.</Notice>
        <ButtonLink href="/sign-in" variant="primary" size="lg">
          Sign in
        </ButtonLink>
      </div>
    )
  }
  return (
    <>
      <AuthForm label="Set password" send={send}>
        <TextField
          name="password"
          label="New password"
          type="password"
          autoComplete="new-password"
          hint="At least 8 characters."
          autoFocus
        />
      </AuthForm>
      <p className="mt-3 text-center text-xs">
        <Link href="/forgot-password" className="link">
          Ask for a new link
        </Link>
      </p>
    </>
  )
}
