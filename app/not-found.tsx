import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { CenteredPage } from '@/components/shell/centered-page'
import { ButtonLink } from '@/components/ui/button'

export const metadata: Metadata = { title: 'Page not found' }

export default function NotFound(): ReactNode {
  return (
    <CenteredPage title="Page not found" description="The address is mistyped, or what it led to was deleted.">
      <ButtonLink href="/dashboard" variant="primary" size="lg" className="w-full">
        Go to the dashboard
      </ButtonLink>
    </CenteredPage>
  )
}
