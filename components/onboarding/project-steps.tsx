'use client'

import { Dices } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { ApiError, api } from '@/components/api/client'
import { useWrite } from '@/components/api/queries'
import type { Instance, Project } from '@/components/api/types'
import { facilitatorHint, networkOptions } from '@/components/projects/networks'
import { Button } from '@/components/ui/button'
import { Card, CardBody } from '@/components/ui/card'
import { RadioCards } from '@/components/ui/choices'
import { SelectField, TextField } from '@/components/ui/fields'
import { type Draft, Form, useDraft } from '@/components/ui/form'

type Values = { name: string; slug: string; sandbox: boolean; network: string; walletAddress: string }
type StepProps = { instance: Instance; draft: Draft<Values>; error: Error | null }

const MODES = [
  { value: true, label: 'Sandbox', description: 'Test money on a local chain. No wallet needed.' },
  { value: false, label: 'Public network', description: 'Payments on a public chain, to your own wallet.' },
]

function throwawayAddress(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(20))
  return `0x${Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')}`
}

function NameStep({ instance, draft, error, onNext }: StepProps & { onNext: () => void }): ReactNode {
  const { values, bind, set } = draft
  const next = (
    <Button type="submit" variant="primary">
      Continue
    </Button>
  )
  return (
    <Card title="Name your project" description="A project groups the endpoints that pay to one address.">
      <CardBody>
        <Form onSubmit={onNext} error={error} actions={next}>
          <TextField {...bind('name')} label="Project name" placeholder="Weather API" autoFocus />
          <TextField
            {...bind('slug')}
            label="Slug (optional)"
            mono
            placeholder="weather-api"
            hint={`Paid URLs start with /pay/${values.slug.trim() || '<slug>'}. Left empty, it is made from the name.`}
          />
          {instance.sandbox && (
            // A throwaway address has no key, so it must never follow the seller onto a public network.
            <RadioCards
              {...bind('sandbox')}
              label="Mode"
              options={MODES}
              onChange={(sandbox) => set({ sandbox, walletAddress: '' })}
            />
          )}
        </Form>
      </CardBody>
    </Card>
  )
}

type PayoutProps = StepProps & { busy: boolean; onBack: () => void; onSubmit: () => void }

function PayoutStep({ instance, draft, error, busy, onBack, onSubmit }: PayoutProps): ReactNode {
  const { values, bind, set } = draft
  const actions = (
    <>
      <Button variant="ghost" onClick={onBack}>
        Back
      </Button>
      <Button type="submit" variant="primary" busy={busy}>
        Create project
      </Button>
    </>
  )
  const hint = values.sandbox
    ? 'Any address will do for test money.'
    : 'An address that you control. Farebox never asks for its key.'
  return (
    <Card title="Where should the money go?" description="Buyers pay this address directly. Farebox never holds funds.">
      <CardBody>
        <Form onSubmit={onSubmit} error={error} actions={actions}>
          <TextField {...bind('walletAddress')} label="Payout address" mono placeholder="0x…" hint={hint} autoFocus />
          {values.sandbox ? (
            <Button className="w-fit" icon={<Dices />} onClick={() => set({ walletAddress: throwawayAddress() })}>
              Use a throwaway address
            </Button>
          ) : (
            <SelectField
              {...bind('network')}
              label="Network"
              options={networkOptions(instance.networks, values.network)}
              hint={facilitatorHint(instance.networks, values.network)}
            />
          )}
        </Form>
      </CardBody>
    </Card>
  )
}

type Props = { instance: Instance; step: 0 | 1; onStep: (step: 0 | 1) => void; onCreated: (project: Project) => void }

/** Two steps that fill one request. An error sends the seller back to the step that holds its field. */
export function ProjectSteps({ instance, step, onStep, onCreated }: Props): ReactNode {
  const draft = useDraft<Values>({
    name: '',
    slug: '',
    sandbox: instance.sandbox !== null,
    network: 'eip155:8453',
    walletAddress: '',
  })
  const [error, setError] = useState<Error | null>(null)
  const create = useWrite({
    send: ({ slug, network, ...rest }: Values) =>
      api<Project>('POST', '/projects', {
        ...rest,
        slug: slug.trim() || undefined,
        network: rest.sandbox ? undefined : network,
      }),
    changes: '/projects',
    onSuccess: onCreated,
  })

  function go(to: 0 | 1, problem: Error | null = null): void {
    setError(problem)
    onStep(to)
  }
  function leaveName(): void {
    if (draft.values.name.trim()) go(1)
    else go(0, new ApiError({ status: 400, field: 'name', message: 'Give the project a name.' }))
  }
  function refused(problem: Error): void {
    go(problem instanceof ApiError && ['name', 'slug'].includes(problem.field ?? '') ? 0 : 1, problem)
  }

  const shared = { instance, draft, error }
  if (step === 0) return <NameStep {...shared} onNext={leaveName} />
  return (
    <PayoutStep
      {...shared}
      busy={create.isPending}
      onBack={() => go(0)}
      onSubmit={() => create.mutate(draft.values, { onError: refused })}
    />
  )
}
