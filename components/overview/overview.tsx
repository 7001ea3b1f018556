'use client'

import type { ReactNode } from 'react'
import { useProject } from '@/components/projects/current-project'
import { NetworkName } from '@/components/projects/networks'
import { NoPayments } from '@/components/transactions/transaction-list'
import { TransactionTable } from '@/components/transactions/transaction-table'
import { useTransactions } from '@/components/transactions/use-transactions'
import { ButtonLink } from '@/components/ui/button'
import { Card, CardBody } from '@/components/ui/card'
import { Copyable } from '@/components/ui/copy'
import { PageHeader } from '@/components/ui/page-header'
import { Loaded } from '@/components/ui/states'
import { Fact, Facts } from '@/components/ui/values'
import { Checklist } from './checklist'

function RecentPayments(): ReactNode {
  const { id } = useProject()
  const all = (
    <ButtonLink href={`/dashboard/${id}/transactions`} size="sm">
      View all
    </ButtonLink>
  )
  return (
    <Card title="Recent payments" action={all}>
      <Loaded query={useTransactions(id, { pageSize: 8 })}>
        {({ data }) => (data.length > 0 ? <TransactionTable transactions={data} /> : <NoPayments />)}
      </Loaded>
    </Card>
  )
}

function ProjectFacts(): ReactNode {
  const { id, baseUrl, walletAddress, network, sandbox } = useProject()
  return (
    <Card title="Details">
      <CardBody>
        <Facts className="gap-y-1.5 sm:gap-x-8">
          <Fact label="Base URL">
            <Copyable value={baseUrl} label="base URL" />
          </Fact>
          <Fact label="Payout address">
            <Copyable value={walletAddress} label="payout address" />
          </Fact>
          <Fact label="Network">{sandbox ? 'Local sandbox chain' : <NetworkName id={network} />}</Fact>
          <Fact label="Project id">
            <Copyable value={id} label="project id" />
          </Fact>
        </Facts>
      </CardBody>
    </Card>
  )
}

export function Overview(): ReactNode {
  const { name, description } = useProject()
  return (
    <>
      <PageHeader title="Overview" description={description || name} />
      <div className="grid gap-5">
        <Checklist />
        <RecentPayments />
        <ProjectFacts />
      </div>
    </>
  )
}
