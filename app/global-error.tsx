'use client'

import './globals.css'
import type { ReactNode } from 'react'
import { FAILURE_TITLE, type PageFailure } from '@/components/shell/page-failure'
import ErrorPage from './error'

/** Stands in for the root layout when that itself fails. */
export default function GlobalError({ error }: PageFailure): ReactNode {
  return (
    <html lang="en">
      <body>
        <title>{FAILURE_TITLE}</title>
        <ErrorPage error={error} />
      </body>
    </html>
  )
}
