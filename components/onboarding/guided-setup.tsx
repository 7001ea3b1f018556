'use client'

import { type ReactNode, useState } from 'react'
import { useInstance } from '@/components/api/queries'
import type { Instance, Project } from '@/components/api/types'
import { CreateEndpointForm } from '@/components/endpoints/new-endpoint'
import { CurrentProject } from '@/components/projects/current-project'
import { ButtonLink } from '@/components/ui/button'
import { Card, CardBody } from '@/components/ui/card'
import { cn } from '@/components/ui/cn'
import { PageHeader } from '@/components/ui/page-header'
import { Loaded } from '@/components/ui/states'
import { StepMark } from '@/components/ui/step-mark'
import { ProjectSteps } from './project-steps'

const STEPS = ['Project', 'Payout', 'Endpoint']

function Progress({ step }: { step: number }): ReactNode {
  return (
    <ol aria-label="Steps" className="mb-5 flex items-center gap-3">
      {STEPS.map((label, index) => (
        <li
          key={label}
          aria-current={index === step ? 'step' : undefined}
          className={cn(
            'flex items-center gap-2 font-medium not-last:flex-1 not-last:after:ml-1 not-last:after:flex-1 not-last:after:border-t',
            index > step && 'text-muted',
          )}
        >
          <StepMark number={index + 1} state={index < step ? 'done' : index === step ? 'current' : 'waiting'} />
          {label}
        </li>
      ))}
    </ol>
  )
}

function EndpointStep({ project }: { project: Project }): ReactNode {
  const skip = (
    <ButtonLink href={`/dashboard/${project.id}`} variant="ghost">
      Skip for now
    </ButtonLink>
  )
  const title = project.sandbox ? 'Price an endpoint in your sandbox' : 'Price an endpoint'
  return (
    <Card title={title} description="Farebox takes the payment, then passes the request on to your API.">
      <CardBody>
        <CurrentProject value={project}>
          <CreateEndpointForm secondary={skip} />
        </CurrentProject>
      </CardBody>
    </Card>
  )
}

function Steps({ instance }: { instance: Instance }): ReactNode {
  const [step, setStep] = useState<0 | 1>(0)
  const [project, setProject] = useState<Project>()
  return (
    <>
      <Progress step={project ? 2 : step} />
      {project ? (
        <EndpointStep project={project} />
      ) : (
        <ProjectSteps instance={instance} step={step} onStep={setStep} onCreated={setProject} />
      )}
    </>
  )
}

export function GuidedSetup({ first }: { first?: boolean }): ReactNode {
  return (
    <div className="mx-auto max-w-xl">
      <PageHeader
        title={first ? 'Welcome to Farebox' : 'New project'}
        description="Three short steps to a URL that charges for each request."
      />
      <Loaded query={useInstance()}>{(instance) => <Steps instance={instance} />}</Loaded>
    </div>
  )
}
