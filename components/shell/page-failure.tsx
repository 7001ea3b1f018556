'use client'

import { CircleAlert } from 'lucide-react'
import type { ReactNode } from 'react'
import { Button } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/states'

export type PageFailure = { error: Error & { digest?: string } }

export const FAILURE_TITLE = 'This page could not be shown'

export function explainFailure({ digest, message }: PageFailure['error']): string {
  return digest ? `The server's log has the cause under ${digest}.` : `It failed in the browser: ${message}`
}

/** Rendering again would meet the same cached reply, or the same script that an upgrade has removed. */
export function Reload({ className }: { className?: string }): ReactNode {
  return (
    <Button variant="primary" className={className} onClick={() => location.reload()}>
      Try again
    </Button>
  )
}

/** A project's page that failed. The navigation around it keeps working. */
export function FailureCard({ error }: PageFailure): ReactNode {
  return (
    <Card className="py-10 wrap-anywhere">
      <EmptyState icon={CircleAlert} title={FAILURE_TITLE} action={<Reload />}>
        {explainFailure(error)}
      </EmptyState>
    </Card>
  )
}
