import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { ForgotPasswordForm } from '@/components/auth/reset-forms'
import { CenteredPage } from '@/components/shell/centered-page'
import { Notice } from '@/components/ui/notice'
import { canSendMail } from '@/lib/platform/mail'

export const dynamic = 'force-dynamic'
export const metadata: Metadata = { title: 'Reset your password' }

export default function ForgotPasswordPage(): ReactNode {
  const footer = (
    <Link href="/sign-in" className="link">
      Back to sign-in
    </Link>
  )
  return (
    <CenteredPage title="Reset your password" description="Get back into your account." footer={footer}>
      {canSendMail() ? (
        <ForgotPasswordForm />
      ) : (
        <Notice title="This server sends no email">
          Whoever runs it can give you a new password with this command:
          <code className="mt-2 block">farebox reset-password &lt;email&gt;</code>
        </Notice>
      )}
    </CenteredPage>
  )
}
