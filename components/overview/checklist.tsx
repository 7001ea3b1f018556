'use client'

import type { ReactNode } from 'react'
import { useEndpoints } from '@/components/api/queries'
import { useProject } from '@/components/projects/current-project'
import { useTransactions } from '@/components/transactions/use-transactions'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { StepMark } from '@/components/ui/step-mark'

/** What is left before the first sale. It goes away once a payment has settled. */
export function Checklist(): ReactNode {
  const { id, sandbox } = useProject()
  const endpoints = useEndpoints(id).data
  const sales = useTransactions(id, { status: 'settled', pageSize: 1 }).data
  if (!endpoints || !sales || sales.data.length > 0) return null

  const endpoint = endpoints.find(({ isActive }) => isActive) ?? endpoints[0]
  const steps = [
    { title: 'Set a payout address', detail: 'Buyers pay it directly.' },
    { title: 'Price an endpoint', detail: 'Choose a route of your API and what one request costs.' },
    {
      title: 'Receive a payment',
      detail: sandbox
        ? 'Send yourself a test payment and watch each step.'
        : 'Give buyers the paid URL, or call it with a snippet.',
    },
  ]
  const current = endpoint ? 2 : 1
  return (
    <Card title="Get to your first sale" description={`${current} of ${steps.length} done`}>
      <ol className="divide-y">
        {steps.map(({ title, detail }, index) => (
          <li key={title} className="flex flex-wrap items-center gap-3 px-4 py-3 sm:px-5">
            <StepMark number={index + 1} state={index < current ? 'done' : index === current ? 'current' : 'waiting'} />
            <div className="flex-1 basis-48">
              <p className="font-medium">{title}</p>
              <p className="text-muted">{detail}</p>
            </div>
            {index === current && (
              <ButtonLink
                href={`/dashboard/${id}/endpoints/${endpoint?.id ?? 'new'}`}
                variant="primary"
                className="ml-8"
              >
                {endpoint ? 'Try your endpoint' : 'New endpoint'}
              </ButtonLink>
            )}
          </li>
        ))}
      </ol>
    </Card>
  )
}
