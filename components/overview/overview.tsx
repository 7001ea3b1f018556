'use client'

import type { ReactNode } from 'react'
import { PeriodControl } from '@/components/charts/period'
import { useProject } from '@/components/projects/current-project'
import { NetworkName } from '@/components/projects/networks'
import { NoPayments } from '@/components/transactions/transaction-list'
import { TransactionTable } from '@/components/transactions/transaction-table'
import { useTransactions } from '@/components/transactions/use-transactions'
import { Card, CardBody } from '@/components/ui/card'
import { Copyable } from '@/components/ui/copy'
import { PageHeader } from '@/components/ui/page-header'
import { Loaded } from '@/components/ui/states'
import { Fact, Facts } from '@/components/ui/values'
import { Attention } from './attention'
import { Checklist } from './checklist'
import { TopCustomers, TopEndpoints, ViewAll } from './leaders'
import { Summary } from './summary'

function RecentPayments(): ReactNode {
  const { id } = useProject()
  return (
    <Card title="Recent payments" action={<ViewAll href={`/dashboard/${id}/transactions`} what="payments" />}>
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
      <PageHeader title="Overview" description={description || name} action={<PeriodControl />} />
      <div className="grid gap-5">
        <Attention />
        <Checklist />
        <Summary />
        <div className="grid gap-5 md:grid-cols-2">
          <TopEndpoints />
          <TopCustomers />
        </div>
        <RecentPayments />
        <ProjectFacts />
      </div>
    </>
  )
}
