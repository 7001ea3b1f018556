'use client'

import { KeyRound } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { toast } from 'sonner'
import { api } from '@/components/api/client'
import { useResource, useWrite } from '@/components/api/queries'
import type { ApiKey } from '@/components/api/types'
import { useProject } from '@/components/projects/current-project'
import { Badge } from '@/components/ui/badge'
import { Button } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { Countdown } from '@/components/ui/countdown'
import { Confirm, Dialog } from '@/components/ui/dialog'
import { PageHeader } from '@/components/ui/page-header'
import { EmptyState, Loaded } from '@/components/ui/states'
import { type Column, Table } from '@/components/ui/table'
import { Time, TimeOrNever } from '@/components/ui/values'
import { CreateKey } from './create-key'
import { RotateKey } from './rotate-key'

function ConfirmRevoke({ keyId }: { keyId: string }): ReactNode {
  const path = `/projects/${useProject().id}/keys`
  const revoke = useWrite({
    send: () => api('DELETE', `${path}/${keyId}`),
    changes: path,
    onSuccess: () => toast.success('Key revoked'),
  })
  return <Confirm label="Revoke key" write={revoke} />
}

function Revoke({ id, name, rotatedAt }: ApiKey): ReactNode {
  const label = rotatedAt ? `the old ${name}` : name
  const trigger = (
    <Button size="sm" aria-label={`Revoke ${label}`}>
      Revoke
    </Button>
  )
  return (
    <Dialog
      trigger={trigger}
      title={`Revoke ${label}?`}
      description="Whatever uses this key is refused from now on. This cannot be undone."
    >
      <ConfirmRevoke keyId={id} />
    </Dialog>
  )
}

function Expiry({ expiresAt, rotatedAt }: ApiKey): ReactNode {
  if (!expiresAt) return <TimeOrNever iso={null} />
  return (
    <Countdown until={expiresAt} after={<Badge tone="bad">Expired</Badge>}>
      {(left) => (rotatedAt ? <Badge tone="warn">{left} left</Badge> : <Time iso={expiresAt} dateOnly />)}
    </Countdown>
  )
}

function Name(key: ApiKey): ReactNode {
  return (
    <div className="py-1">
      <p className="flex flex-wrap items-center gap-x-1.5 font-medium wrap-anywhere">
        {key.name} {key.rotatedAt && <Badge>Rotated</Badge>}
        {key.requireSignature && <Badge tone="accent">Signed</Badge>}
      </p>
      <code className="block whitespace-nowrap text-muted text-xs">{key.keyPrefix}…</code>
      {key.expiresAt && (
        <p className="text-xs md:hidden">
          {!key.rotatedAt && <span className="text-muted">Expiry: </span>}
          <Expiry {...key} />
        </p>
      )}
    </div>
  )
}

function columns(onRotate: (key: ApiKey) => void): Column<ApiKey>[] {
  const canRotate = ({ rotatedAt, expiresAt }: ApiKey): boolean =>
    !rotatedAt && (!expiresAt || new Date(expiresAt) > new Date())
  return [
    { header: 'Key', cell: (key) => <Name {...key} /> },
    {
      header: 'Scopes',
      from: 'sm',
      cell: ({ scopes }) => (
        <span className="flex gap-1">
          {scopes.map((scope) => (
            <Badge key={scope}>{scope}</Badge>
          ))}
        </span>
      ),
    },
    { header: 'Last used', from: 'sm', cell: ({ lastUsedAt }) => <TimeOrNever iso={lastUsedAt} /> },
    { header: 'Expires', from: 'md', cell: (key) => <Expiry {...key} /> },
    { header: 'Created', from: 'xl', cell: ({ createdAt }) => <Time iso={createdAt} dateOnly /> },
    {
      header: 'Actions',
      align: 'right',
      cell: (key) => (
        <span className="inline-flex gap-1.5">
          {canRotate(key) && (
            <Button size="sm" aria-label={`Rotate ${key.name}`} onClick={() => onRotate(key)}>
              Rotate
            </Button>
          )}
          <Revoke {...key} />
        </span>
      ),
    },
  ]
}

export function KeyList(): ReactNode {
  const query = useResource<ApiKey[]>(`/projects/${useProject().id}/keys`)
  // Held here, not in the row: the old key's row may vanish while the new secret is on show.
  const [rotating, setRotating] = useState<ApiKey | null>(null)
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
              <Table label="API keys" columns={columns(setRotating)} rows={keys} />
            ) : (
              <EmptyState icon={KeyRound} title="No keys yet">
                Create one and send it as a bearer token to the management API.
              </EmptyState>
            )
          }
        </Loaded>
      </Card>
      {rotating && <RotateKey apiKey={rotating} onClose={() => setRotating(null)} />}
    </>
  )
}
