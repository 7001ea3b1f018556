'use client'

import type { ReactNode } from 'react'
import { toast } from 'sonner'
import { api } from '@/components/api/client'
import { useResource, useWrite } from '@/components/api/queries'
import { Badge } from '@/components/ui/badge'
import { Button } from '@/components/ui/button'
import { Card, CardBody } from '@/components/ui/card'
import { Copyable } from '@/components/ui/copy'
import { Confirm, Dialog } from '@/components/ui/dialog'
import { TextField } from '@/components/ui/fields'
import { Form, useDraft } from '@/components/ui/form'
import { Notice } from '@/components/ui/notice'
import { Loaded } from '@/components/ui/states'
import { Fact, Facts } from '@/components/ui/values'
import type { CardSettings as Settings } from '@/lib/cards/schemas'
import { useProject } from './current-project'

type Props = { path: string; settings: Settings }

const NO_SECRETS = { secretKey: '', webhookSecret: '' }
const SECRET = { type: 'password', autoComplete: 'new-password', mono: true }

function ConfirmDisconnect({ path }: { path: string }): ReactNode {
  const remove = useWrite({
    send: () => api('DELETE', path),
    changes: path,
    onSuccess: () => toast.success('Stripe disconnected'),
  })
  return <Confirm label="Disconnect" write={remove} />
}

function Disconnect({ path }: { path: string }): ReactNode {
  return (
    <Dialog
      trigger={<Button>Disconnect</Button>}
      title="Disconnect Stripe?"
      description="Cards are no longer offered. Passes keep working, but Farebox no longer hears of refunds, disputes or checkouts that are still open."
    >
      <ConfirmDisconnect path={path} />
    </Dialog>
  )
}

function Webhook({ webhookUrl, webhookEvents }: Settings): ReactNode {
  return (
    <div className="grid gap-2 rounded-lg border bg-canvas p-3">
      <p>In Stripe, add a webhook endpoint with this URL and these events. Stripe then shows its signing secret.</p>
      <Facts className="gap-y-1 max-sm:grid-cols-[3.5rem_minmax(0,1fr)]">
        <Fact label="URL">
          <Copyable value={webhookUrl} label="webhook URL" />
        </Fact>
        <Fact label="Events">
          <ul className="font-mono text-xs leading-5 wrap-anywhere">
            {webhookEvents.map((event) => (
              <li key={event}>{event}</li>
            ))}
          </ul>
        </Fact>
      </Facts>
    </div>
  )
}

function Keys({ path, settings }: Props): ReactNode {
  const { mode, requiredMode, networkId } = settings
  const { values, bind, set } = useDraft({ ...NO_SECRETS, networkId: networkId ?? '' })
  const changes = {
    secretKey: values.secretKey || undefined,
    webhookSecret: values.webhookSecret || undefined,
    networkId: values.networkId || null,
  }
  const onSuccess = (): void => {
    set(NO_SECRETS)
    toast.success('Stripe settings saved')
  }
  const save = useWrite({ send: (body: object) => api('PATCH', path, body), changes: path, onSuccess })
  const kept = mode && 'Saved. Type here to replace it.'
  const button = (
    <Button type="submit" variant="primary" busy={save.isPending}>
      {mode ? 'Save Stripe settings' : 'Connect Stripe'}
    </Button>
  )
  return (
    <Form onSubmit={() => save.mutate(changes)} error={save.error} actions={button}>
      <TextField
        {...bind('secretKey')}
        {...SECRET}
        label="Stripe secret key"
        placeholder={kept ?? `sk_${requiredMode}_…`}
        hint={`A ${requiredMode} key. It is stored encrypted and never shown again.`}
      />
      <Webhook {...settings} />
      <TextField
        {...bind('webhookSecret')}
        {...SECRET}
        label="Webhook signing secret"
        placeholder={kept ?? 'whsec_…'}
      />
      <TextField
        {...bind('networkId')}
        label="Stripe profile id (optional)"
        mono
        hint="MPP calls it the network id. With it, agents can pay by card too."
      />
    </Form>
  )
}

function Cards({ path, settings }: Props): ReactNode {
  const { mode, requiredMode } = settings
  const fits = mode === requiredMode
  const state = mode && (
    <div className="flex items-center gap-3">
      <Badge tone={fits ? 'good' : 'warn'}>{mode === 'live' ? 'Live mode' : 'Test mode'}</Badge>
      <Disconnect path={path} />
    </div>
  )
  return (
    <Card title="Cards" description="Sell from $0.50 by card, into your own Stripe account." action={state}>
      <CardBody className="grid grid-cols-1 gap-4">
        {mode && !fits && (
          <Notice tone="warn" title="Cards are not offered">
            The project's network has changed, and now needs a {requiredMode} key.
          </Notice>
        )}
        <Keys path={path} settings={settings} />
      </CardBody>
    </Card>
  )
}

export function CardSettings(): ReactNode {
  const path = `/projects/${useProject().id}/cards`
  return <Loaded query={useResource<Settings>(path)}>{(settings) => <Cards path={path} settings={settings} />}</Loaded>
}
