'use client'

import type { ReactNode } from 'react'
import type { ApiKey, NewApiKey } from '@/components/api/types'
import { Modal } from '@/components/ui/dialog'
import { Rotation } from '@/components/ui/rotation'
import { KeySecrets } from './key-secrets'

export function RotateKey({ apiKey, onClose }: { apiKey: ApiKey; onClose: () => void }): ReactNode {
  const list = `/projects/${apiKey.projectId}/keys`
  return (
    <Modal
      title={`Rotate ${apiKey.name}`}
      description="A new key with the same name and scopes takes its place."
      onClose={onClose}
    >
      <Rotation<NewApiKey> noun="key" path={`${list}/${apiKey.id}/rotate`} changes={list}>
        {(key) => <KeySecrets {...key} />}
      </Rotation>
    </Modal>
  )
}
