import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { ResetPasswordForm } from '@/components/auth/reset-forms'
import { CenteredPage } from '@/components/shell/centered-page'

export const dynamic = 'force-dynamic'
export const metadata: Metadata = { title: 'Choose a new password' }

export default function ResetPasswordPage(): ReactNode {
  return (
    <CenteredPage title="Choose a new password" description="This signs you out everywhere.">
      <ResetPasswordForm />
    </CenteredPage>
  )
}
