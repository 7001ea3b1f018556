import type { Metadata } from 'next'
import Link from 'next/link'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { CredentialsForm } from '@/components/auth/credentials-form'
import { OtherWays } from '@/components/auth/other-ways'
import { CenteredPage } from '@/components/shell/centered-page'
import { Notice } from '@/components/ui/notice'
import { oauthChoices } from '@/lib/accounts/oauth'
import { signupIsOpen } from '@/lib/accounts/service'
import { currentUser } from '@/lib/accounts/session'

export const dynamic = 'force-dynamic'
export const metadata: Metadata = { title: 'Create an account' }

export default async function SignUpPage(): Promise<ReactNode> {
  if (await currentUser()) redirect('/dashboard')
  const footer = (
    <>
      Have an account?{' '}
      <Link href="/sign-in" className="link">
        Sign in
      </Link>
    </>
  )
  return (
    <CenteredPage title="Create your account" description="Put a price on a route and get paid." footer={footer}>
      {(await signupIsOpen()) ? (
        <>
          <CredentialsForm mode="sign-up" next="/dashboard" />
          <OtherWays providers={oauthChoices()} next="/dashboard" />
        </>
      ) : (
        <Notice title="Sign-up is closed">
          Whoever runs this server can open it with <code>SIGNUP=open</code>.
        </Notice>
      )}
    </CenteredPage>
  )
}
