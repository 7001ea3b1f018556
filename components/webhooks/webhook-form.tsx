'use client'

import { Plus } from 'lucide-react'
import type { ReactNode } from 'react'
import { toast } from 'sonner'
import { api } from '@/components/api/client'
import { useWrite } from '@/components/api/queries'
import { EventTypesField } from '@/components/events/event-types'
import { Button } from '@/components/ui/button'
import { CheckField } from '@/components/ui/choices'
import { CodeFigure } from '@/components/ui/code-block'
import { Dialog, DialogForm, useCloseDialog } from '@/components/ui/dialog'
import { TextField } from '@/components/ui/fields'
import { type Draft, useDraft } from '@/components/ui/form'
import { SecretOnce } from '@/components/ui/secret-once'
import type { EventType } from '@/lib/events/types'
import type { Webhook } from '@/lib/webhooks/schemas'
import { useWebhooksPath } from './use-webhooks-path'

const VERIFY = `import { Webhook } from 'standardwebhooks'

const webhook = new Webhook(process.env.WEBHOOK_SECRET)

// Give it the body as it arrived. It throws on a bad signature.
const event = webhook.verify(rawBody, request.headers)`

type Values = { url: string; description: string; eventTypes: EventType[]; isActive: boolean }

function Fields({ bind }: Pick<Draft<Values>, 'bind'>): ReactNode {
  return (
    <>
      <TextField {...bind('url')} label="URL" mono inputMode="url" placeholder="https://example.com/webhooks" />
      <TextField {...bind('description')} label="Description (optional)" placeholder="Order fulfilment" />
      <EventTypesField {...bind('eventTypes')} />
    </>
  )
}

function CreateForm(): ReactNode {
  const list = useWebhooksPath()
  const { values, bind } = useDraft<Values>({ url: '', description: '', eventTypes: [], isActive: true })
  const create = useWrite({
    send: (body: Values) => api<{ secret: string }>('POST', list, { ...body, description: body.description || null }),
    changes: list,
  })
  if (create.data) {
    return (
      <SecretOnce secret={create.data.secret} label="signing secret">
        <CodeFigure caption="Check each request with the standardwebhooks package:" label="snippet" code={VERIFY} />
      </SecretOnce>
    )
  }
  return (
    <DialogForm label="Create webhook" write={create} onSubmit={() => create.mutate(values)}>
      <Fields bind={bind} />
    </DialogForm>
  )
}

export function CreateWebhook(): ReactNode {
  const trigger = (
    <Button variant="primary" icon={<Plus />}>
      New webhook
    </Button>
  )
  return (
    <Dialog
      shape="wide"
      trigger={trigger}
      title="New webhook"
      description="Farebox posts each event to your URL, and tries again for a day or more if that fails."
    >
      <CreateForm />
    </Dialog>
  )
}

function EditForm({ id, url, description, eventTypes, isActive }: Webhook): ReactNode {
  const list = useWebhooksPath()
  const close = useCloseDialog()
  const saved = { url, description: description ?? '', eventTypes: eventTypes as EventType[], isActive }
  const { values, bind } = useDraft<Values>(saved)
  const save = useWrite({
    send: (body: Values) => api('PATCH', `${list}/${id}`, { ...body, description: body.description || null }),
    changes: list,
    onSuccess: () => {
      toast.success('Webhook saved')
      close()
    },
  })
  return (
    <DialogForm label="Save changes" write={save} onSubmit={() => save.mutate(values)}>
      <Fields bind={bind} />
      <CheckField {...bind('isActive')} label="Active" hint="A paused webhook is sent nothing." />
    </DialogForm>
  )
}

export function EditWebhook({ webhook }: { webhook: Webhook }): ReactNode {
  return (
    <Dialog shape="wide" trigger={<Button>Edit</Button>} title="Edit webhook" description="Its secret stays the same.">
      <EditForm {...webhook} />
    </Dialog>
  )
}
