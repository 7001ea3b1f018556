'use client'

import { useRouter } from 'next/navigation'
import type { ReactNode } from 'react'
import { api } from '@/components/api/client'
import { useInstance, useWrite } from '@/components/api/queries'
import type { Endpoint } from '@/components/api/types'
import { useProject } from '@/components/projects/current-project'
import { Button, ButtonLink } from '@/components/ui/button'
import { Card, CardBody } from '@/components/ui/card'
import { type Draft, Form, useDraft } from '@/components/ui/form'
import { PageHeader } from '@/components/ui/page-header'
import { AdvancedFields } from './advanced-fields'
import { BLANK_ENDPOINT, bodyOf, type EndpointDraft } from './draft'
import { EndpointFields } from './endpoint-fields'

function SampleOffer({ draft: { values, set } }: { draft: Draft<EndpointDraft> }): ReactNode {
  const sandbox = useInstance().data?.sandbox
  if (!sandbox) return null
  const fill = (): void =>
    set({
      upstreamUrl: sandbox.sampleUpstreamUrl,
      path: values.path || '/weather',
      priceUsd: values.priceUsd || '0.001',
      description: values.description || 'A sample weather report',
    })
  return (
    <div className="flex flex-wrap items-center justify-between gap-2 rounded-lg bg-subtle px-3 py-2">
      <p className="text-muted">No API yet? Sell a sample weather report.</p>
      <Button size="sm" onClick={fill}>
        Use the sample API
      </Button>
    </div>
  )
}

/** Creates an endpoint and opens its page. `secondary` is the way out. */
export function CreateEndpointForm({ secondary }: { secondary: ReactNode }): ReactNode {
  const project = useProject()
  const router = useRouter()
  const draft = useDraft(BLANK_ENDPOINT)
  const path = `/projects/${project.id}/endpoints`
  const create = useWrite({
    send: (values: EndpointDraft) => api<Endpoint>('POST', path, bodyOf(values)),
    changes: path,
    onSuccess: ({ id }) => router.push(`/dashboard/${project.id}/endpoints/${id}`),
  })
  const actions = (
    <>
      {secondary}
      <Button type="submit" variant="primary" busy={create.isPending || create.isSuccess}>
        Create endpoint
      </Button>
    </>
  )
  return (
    <Form onSubmit={() => create.mutate(draft.values)} error={create.error} actions={actions}>
      {project.sandbox && <SampleOffer draft={draft} />}
      <EndpointFields draft={draft} autoFocus />
      <AdvancedFields draft={draft} storedHeaders={[]} />
    </Form>
  )
}

export function NewEndpoint(): ReactNode {
  const list = `/dashboard/${useProject().id}/endpoints`
  const cancel = (
    <ButtonLink href={list} variant="ghost">
      Cancel
    </ButtonLink>
  )
  return (
    <div className="max-w-3xl">
      <PageHeader
        title="New endpoint"
        description="Put a price on a route of your API."
        back={{ href: list, label: 'Endpoints' }}
      />
      <Card>
        <CardBody>
          <CreateEndpointForm secondary={cancel} />
        </CardBody>
      </Card>
    </div>
  )
}
