'use client'

import { Package, Plus } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { toast } from 'sonner'
import { api } from '@/components/api/client'
import { useResource, useWrite } from '@/components/api/queries'
import { useProject } from '@/components/projects/current-project'
import { Badge } from '@/components/ui/badge'
import { Button } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { Copyable } from '@/components/ui/copy'
import { Confirm, Dialog } from '@/components/ui/dialog'
import { PageHeader } from '@/components/ui/page-header'
import { EmptyState, Loaded } from '@/components/ui/states'
import { Fact, Facts, Money } from '@/components/ui/values'
import type { Plan } from '@/lib/plans/schemas'
import { PlanForm } from './plan-form'
import { limitsInWords, termsInWords } from './wording'

type Props = { path: string; plan: Plan }

const SOLD_STAY = 'Passes that were sold keep working, on the terms they were bought on.'

function DeleteForm({ path, plan }: Props): ReactNode {
  const write = useWrite({
    send: () => api('DELETE', `${path}/${plan.id}`),
    changes: path,
    onSuccess: () => toast.success('Plan deleted'),
  })
  return <Confirm label="Delete plan" write={write} />
}

function Actions({ path, plan }: Props): ReactNode {
  const toggle = useWrite({
    send: (isActive: boolean) => api('PATCH', `${path}/${plan.id}`, { isActive }),
    changes: path,
  })
  const onError = ({ message }: Error): void => void toast.error(message)
  return (
    <div className="flex gap-1.5">
      <Dialog shape="wide" trigger={<Button size="sm">Edit</Button>} title="Edit plan" description={SOLD_STAY}>
        <PlanForm path={path} plan={plan} />
      </Dialog>
      <Button size="sm" busy={toggle.isPending} onClick={() => toggle.mutate(!plan.isActive, { onError })}>
        {plan.isActive ? 'Pause' : 'Resume'}
      </Button>
      <Dialog
        trigger={
          <Button size="sm" variant="danger">
            Delete
          </Button>
        }
        title={`Delete ${plan.name}?`}
        description={`Nobody can buy it any more. ${SOLD_STAY}`}
      >
        <DeleteForm path={path} plan={plan} />
      </Dialog>
    </div>
  )
}

function PlanRow({ path, plan }: Props): ReactNode {
  return (
    <li className="px-4 py-3.5 sm:px-5">
      <div className="mb-2 flex flex-wrap items-start justify-between gap-2">
        <div className="min-w-0 wrap-anywhere">
          <h2 className="flex flex-wrap items-center gap-x-2 font-semibold">
            {plan.name}
            <Badge tone={plan.isActive ? 'good' : 'neutral'}>{plan.isActive ? 'On sale' : 'Paused'}</Badge>
          </h2>
          {plan.description && <p className="text-muted">{plan.description}</p>}
        </div>
        <Actions path={path} plan={plan} />
      </div>
      <Facts>
        <Fact label="Price">
          <Money usd={plan.priceUsd} />
        </Fact>
        <Fact label="Gives">{[termsInWords(plan), ...limitsInWords(plan)].join(' · ')}</Fact>
        <Fact label="Covers">
          <code className="text-xs">{plan.paths.join(', ')}</code>
        </Fact>
        <Fact label="Buy URL">
          <Copyable value={plan.url} label="buy URL" href={plan.isActive ? plan.url : null} />
        </Fact>
        <Fact label="Sold">
          <Link href={`/dashboard/${plan.projectId}/passes?planId=${plan.id}`} className="link">
            See its passes
          </Link>
        </Fact>
      </Facts>
    </li>
  )
}

export function PlanList(): ReactNode {
  const path = `/projects/${useProject().id}/plans`
  const query = useResource<Plan[]>(path)
  const trigger = (
    <Button variant="primary" icon={<Plus />}>
      New plan
    </Button>
  )
  const create = (
    <Dialog shape="wide" trigger={trigger} title="New plan" description="Sell time, a number of calls, or both.">
      <PlanForm path={path} />
    </Dialog>
  )
  return (
    <>
      <PageHeader title="Plans" description="Let buyers pay once and call many times." action={create} />
      <Card>
        <Loaded query={query}>
          {(plans) =>
            plans.length > 0 ? (
              <ul aria-label="Plans" className="divide-y">
                {plans.map((plan) => (
                  <PlanRow key={plan.id} path={path} plan={plan} />
                ))}
              </ul>
            ) : (
              <EmptyState icon={Package} title="No plans yet">
                Sell a day of access or a pack of calls. Each route that a plan covers offers it.
              </EmptyState>
            )
          }
        </Loaded>
      </Card>
    </>
  )
}
