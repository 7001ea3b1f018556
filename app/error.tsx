'use client'

import type { ReactNode } from 'react'
import { CenteredPage } from '@/components/shell/centered-page'
import { explainFailure, FAILURE_TITLE, type PageFailure, Reload } from '@/components/shell/page-failure'

export default function ErrorPage({ error }: PageFailure): ReactNode {
  const footer = (
    <a href="/dashboard/projects" className="link">
      See your projects
    </a>
  )
  return (
    <CenteredPage title={FAILURE_TITLE} description={explainFailure(error)} footer={footer}>
      <Reload className="h-9 w-full" />
    </CenteredPage>
  )
}
