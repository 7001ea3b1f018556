'use client'

import { useRouter } from 'next/navigation'
import { type ReactNode, useState } from 'react'
import { toast } from 'sonner'
import { ApiError, api } from '@/components/api/client'
import { useWrite } from '@/components/api/queries'
import { useProject } from '@/components/projects/current-project'
import { Button } from '@/components/ui/button'
import { Confirm, Dialog, DialogForm, useCloseDialog } from '@/components/ui/dialog'
import { TextField } from '@/components/ui/fields'
import { counted } from '@/components/ui/format'
import { Rotation } from '@/components/ui/rotation'
import { SecretOnce } from '@/components/ui/secret-once'
import type { Webhook } from '@/lib/webhooks/schemas'
import { ActionButton } from './action-button'
import { useWebhooksPath } from './use-webhooks-path'

type Props = { webhook: Webhook }

const DAY_MS = 86_400_000

export function EnableWebhook({ webhook }: Props): ReactNode {
  const list = useWebhooksPath()
  const send = (): Promise<unknown> => api('PATCH', `${list}/${webhook.id}`, { isActive: true })
  return (
    <ActionButton size="sm" send={send} changes={list} done="Webhook enabled">
      Enable
    </ActionButton>
  )
}

export function RotateSecret({ webhook }: Props): ReactNode {
  const list = useWebhooksPath()
  return (
    <Dialog
      trigger={<Button>Rotate secret</Button>}
      title="Rotate the signing secret"
      description="Until the old secret expires, each request carries a signature from both."
    >
      <Rotation<{ secret: string }> noun="secret" path={`${list}/${webhook.id}/rotate-secret`} changes={list}>
        {({ secret }) => <SecretOnce secret={secret} label="signing secret" />}
      </Rotation>
    </Dialog>
  )
}

/** A moment as a `datetime-local` input wants it: to the minute, in the reader's zone. */
function localMinute(time: number): string {
  return new Date(time - new Date(time).getTimezoneOffset() * 60_000).toISOString().slice(0, 16)
}

function RecoverForm({ webhook }: Props): ReactNode {
  const path = `${useWebhooksPath()}/${webhook.id}`
  const close = useCloseDialog()
  const [since, setSince] = useState(() =>
    localMinute(Math.min(Date.now() - DAY_MS, webhook.failingSince ? Date.parse(webhook.failingSince) : Infinity)),
  )
  const recover = useWrite({
    send: async (typed: string) => {
      if (!typed) throw new ApiError({ status: 400, field: 'since', message: 'Give a date and a time.' })
      return api<{ queued: number }>('POST', `${path}/recover`, { since: new Date(typed) })
    },
    changes: path,
    onSuccess: ({ queued }) => {
      toast.success(queued ? `${counted(queued, 'delivery', 'deliveries')} queued` : 'Nothing was missed in that time')
      close()
    },
  })
  return (
    <DialogForm label="Recover events" write={recover} onSubmit={() => recover.mutate(since)}>
      <TextField
        name="since"
        label="Since"
        type="datetime-local"
        hint="In your time zone."
        value={since}
        onChange={setSince}
      />
    </DialogForm>
  )
}

export function Recover({ webhook }: Props): ReactNode {
  return (
    <Dialog
      trigger={<Button disabled={!webhook.isActive}>Recover</Button>}
      title="Recover missed events"
      description="Sends again what did not arrive. Deliveries that succeeded are left alone."
    >
      <RecoverForm webhook={webhook} />
    </Dialog>
  )
}

function ConfirmDelete({ webhook }: Props): ReactNode {
  const list = useWebhooksPath()
  const page = `/dashboard/${useProject().id}/webhooks`
  const router = useRouter()
  const path = `${list}/${webhook.id}`
  const onSuccess = (): void => {
    toast.success('Webhook deleted')
    router.replace(page)
  }
  const remove = useWrite({ send: () => api('DELETE', path), changes: list, removes: path, onSuccess })
  return <Confirm label="Delete webhook" write={remove} />
}

export function DeleteWebhook({ webhook }: Props): ReactNode {
  return (
    <Dialog
      trigger={<Button variant="danger">Delete webhook</Button>}
      title="Delete this webhook?"
      description={`Nothing more is sent to ${webhook.url}. This cannot be undone.`}
    >
      <ConfirmDelete webhook={webhook} />
    </Dialog>
  )
}
