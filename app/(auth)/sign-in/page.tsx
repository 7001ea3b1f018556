import type { Metadata } from 'next'
import Link from 'next/link'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { CredentialsForm } from '@/components/auth/credentials-form'
import { OtherWays } from '@/components/auth/other-ways'
import { refusalOf } from '@/components/auth/refusals'
import { returnPath } from '@/components/auth/return-path'
import { CenteredPage } from '@/components/shell/centered-page'
import { Notice } from '@/components/ui/notice'
import { oauthChoices } from '@/lib/accounts/oauth'
import { signupIsOpen } from '@/lib/accounts/service'
import { currentUser } from '@/lib/accounts/session'

export const dynamic = 'force-dynamic'
export const metadata: Metadata = { title: 'Sign in' }

type Props = { searchParams: Promise<{ callbackUrl?: string | string[]; error?: string | string[] }> }

export default async function SignInPage({ searchParams }: Props): Promise<ReactNode> {
  const { callbackUrl, error } = await searchParams
  const next = returnPath(callbackUrl)
  if (await currentUser()) redirect(next)
  const footer = (await signupIsOpen()) && (
    <>
      New here?{' '}
      <Link href="/sign-up" className="link">
        Create an account
      </Link>
    </>
  )
  return (
    <CenteredPage title="Sign in to Farebox" description="Charge for each request to your API." footer={footer}>
      {error && (
        <Notice tone="bad" className="mb-4">
          {refusalOf(error)}
        </Notice>
      )}
      <CredentialsForm mode="sign-in" next={next} />
      <OtherWays providers={oauthChoices()} next={next} />
    </CenteredPage>
  )
}
