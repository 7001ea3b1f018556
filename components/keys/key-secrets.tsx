import type { ReactNode } from 'react'
import type { NewApiKey } from '@/components/api/types'
import { CodeFigure } from '@/components/ui/code-block'
import { SecretOnce } from '@/components/ui/secret-once'

export function KeySecrets({ secret, signingSecret }: NewApiKey): ReactNode {
  return (
    <SecretOnce secret={secret} label="key">
      {signingSecret && (
        <CodeFigure
          caption="Its signing secret, also shown only now. Every write must be signed with it."
          label="signing secret"
          code={signingSecret}
          wrap
        />
      )}
    </SecretOnce>
  )
}
