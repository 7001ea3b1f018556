'use client'

import type { ReactNode } from 'react'
import { CenteredPage } from '@/components/shell/centered-page'
import { Button } from '@/components/ui/button'

type Props = { error: Error & { digest?: string }; retry: () => void }

export default function ErrorPage({ error, retry }: Props): ReactNode {
  const hint = error.digest ? `The server's log has the cause under ${error.digest}.` : error.message
  return (
    <CenteredPage title="This page could not be shown" description={hint}>
      <Button variant="primary" size="lg" className="w-full" onClick={retry}>
        Try again
      </Button>
    </CenteredPage>
  )
}
