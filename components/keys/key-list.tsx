'use client'

import { KeyRound } from 'lucide-react'
import type { ReactNode } from 'react'
import { toast } from 'sonner'
import { api } from '@/components/api/client'
import { useResource, useWrite } from '@/components/api/queries'
import type { ApiKey } from '@/components/api/types'
import { useProject } from '@/components/projects/current-project'
import { Badge } from '@/components/ui/badge'
import { Button } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { Confirm, Dialog } from '@/components/ui/dialog'
import { PageHeader } from '@/components/ui/page-header'
import { EmptyState, Loaded } from '@/components/ui/states'
import { type Column, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/values'
import { CreateKey } from './create-key'

function ConfirmRevoke({ keyId }: { keyId: string }): ReactNode {
  const path = `/projects/${useProject().id}/keys`
  const revoke = useWrite({
    send: () => api('DELETE', `${path}/${keyId}`),
    changes: path,
    onSuccess: () => toast.success('Key revoked'),
  })
  return <Confirm label="Revoke key" write={revoke} />
}

function Revoke({ id, name }: ApiKey): ReactNode {
  const trigger = (
    <Button size="sm" aria-label={`Revoke ${name}`}>
      Revoke
    </Button>
  )
  return (
    <Dialog
      trigger={trigger}
      title={`Revoke ${name}?`}
      description="Whatever uses this key is refused from now on. This cannot be undone."
    >
      <ConfirmRevoke keyId={id} />
    </Dialog>
  )
}

function Expiry({ expiresAt }: ApiKey): ReactNode {
  if (!expiresAt) return NEVER
  return new Date(expiresAt) < new Date() ? <Badge tone="bad">Expired</Badge> : <Time iso={expiresAt} dateOnly />
}

const NEVER = <span className="text-muted">Never</span>

const COLUMNS: Column<ApiKey>[] = [
  { header: 'Name', cell: ({ name }) => <span className="font-medium wrap-anywhere">{name}</span> },
  { header: 'Key', cell: ({ keyPrefix }) => <code className="whitespace-nowrap text-xs">{keyPrefix}…</code> },
  {
    header: 'Scopes',
    from: 'md',
    cell: ({ scopes }) => (
      <span className="flex gap-1">
        {scopes.map((scope) => (
          <Badge key={scope}>{scope}</Badge>
        ))}
      </span>
    ),
  },
  { header: 'Last used', from: 'sm', cell: ({ lastUsedAt }) => (lastUsedAt ? <Time iso={lastUsedAt} /> : NEVER) },
  { header: 'Expires', from: 'md', cell: (key) => <Expiry {...key} /> },
  { header: 'Created', from: 'xl', cell: ({ createdAt }) => <Time iso={createdAt} dateOnly /> },
  { header: 'Actions', align: 'right', cell: (key) => <Revoke {...key} /> },
]

export function KeyList(): ReactNode {
  const query = useResource<ApiKey[]>(`/projects/${useProject().id}/keys`)
  return (
    <>
      <PageHeader
        title="API keys"
        description="For your scripts and agents to manage this project. Buyers need none."
        action={<CreateKey />}
      />
      <Card>
        <Loaded query={query}>
          {(keys) =>
            keys.length > 0 ? (
              <Table label="API keys" columns={COLUMNS} rows={keys} />
            ) : (
              <EmptyState icon={KeyRound} title="No keys yet">
                Create one and send it as a bearer token to the management API.
              </EmptyState>
            )
          }
        </Loaded>
      </Card>
    </>
  )
}
