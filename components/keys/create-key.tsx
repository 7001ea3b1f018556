'use client'

import { Plus } from 'lucide-react'
import type { ReactNode } from 'react'
import { api } from '@/components/api/client'
import { useWrite } from '@/components/api/queries'
import type { NewApiKey, Scope } from '@/components/api/types'
import { useProject } from '@/components/projects/current-project'
import { Button } from '@/components/ui/button'
import { CheckField, CheckGroup } from '@/components/ui/choices'
import { Dialog, DialogForm } from '@/components/ui/dialog'
import { SelectField, TextField } from '@/components/ui/fields'
import { useDraft } from '@/components/ui/form'
import { KeySecrets } from './key-secrets'

const DAY_MS = 86_400_000
const SCOPES: Scope[] = ['read', 'write', 'gate']
const LIFETIMES = [
  { value: '', label: 'Never' },
  ...['7', '30', '90', '365'].map((value) => ({ value, label: `In ${value} days` })),
]

function KeyForm(): ReactNode {
  const path = `/projects/${useProject().id}/keys`
  const { values, bind } = useDraft({ name: '', scopes: SCOPES, days: '', requireSignature: false })
  const create = useWrite({
    send: ({ days, ...key }: typeof values) =>
      api<NewApiKey>('POST', path, {
        ...key,
        expiresAt: days ? new Date(Date.now() + Number(days) * DAY_MS) : undefined,
      }),
    changes: path,
  })
  if (create.data) return <KeySecrets {...create.data} />
  return (
    <DialogForm label="Create key" write={create} onSubmit={() => create.mutate(values)}>
      <TextField {...bind('name')} label="Name" placeholder="Deploy script" />
      <CheckGroup
        {...bind('scopes')}
        label="Scopes"
        options={SCOPES}
        hint="read sees the project, write changes it, gate takes payments from your own server."
      />
      <SelectField {...bind('days')} name="expiresAt" label="Expires" options={LIFETIMES} />
      <CheckField
        {...bind('requireSignature')}
        label="Require signed writes"
        hint="The key gets a signing secret too, and cannot change anything without it."
      />
    </DialogForm>
  )
}

export function CreateKey(): ReactNode {
  const trigger = (
    <Button variant="primary" icon={<Plus />}>
      New key
    </Button>
  )
  return (
    <Dialog
      trigger={trigger}
      title="New API key"
      description="It works for this project only, and cannot change the payout address."
    >
      <KeyForm />
    </Dialog>
  )
}
