'use client'

import type { ReactNode } from 'react'
import { useInstance } from '@/components/api/queries'
import type { Endpoint } from '@/components/api/types'
import { useProject } from '@/components/projects/current-project'
import { Card } from '@/components/ui/card'
import { CodeBlock } from '@/components/ui/code-block'
import { Loaded } from '@/components/ui/states'
import { Tabs } from '@/components/ui/tabs'
import { snippetsFor } from '@/lib/endpoints/snippets'
import { usualMethod } from './draft'

function Snippet({ caption, code, label }: { caption: string; code: string; label: string }): ReactNode {
  return (
    <div className="not-first:mt-4">
      <p className="mb-1.5 text-muted">{caption}</p>
      <CodeBlock code={code} label={label} />
    </div>
  )
}

export function Snippets({ endpoint }: { endpoint: Endpoint }): ReactNode {
  const { sandbox, network } = useProject()
  return (
    <Card
      title="Call it from your code"
      description={sandbox ? 'These work as pasted.' : 'Paying needs a wallet with funds on this network.'}
    >
      <Loaded query={useInstance()}>
        {(instance) => {
          const faucetUrl = instance.sandbox?.faucetUrl
          const code = snippetsFor({ url: endpoint.url, method: usualMethod(endpoint), sandbox, faucetUrl, network })
          const paying = (
            <>
              <Snippet caption="Install the client:" code={code.install} label="install command" />
              <Snippet
                caption={`Save this as pay.mjs and run it with node${sandbox ? '' : ', with PRIVATE_KEY set'}:`}
                code={code.fetch}
                label="fetch snippet"
              />
            </>
          )
          const asking = (
            <Snippet
              caption="Without a payment, the answer is a 402 with the offer:"
              code={code.curl}
              label="curl command"
            />
          )
          return (
            <Tabs
              label="Client"
              tabs={[
                { label: '@x402/fetch', content: paying },
                { label: 'curl', content: asking },
              ]}
            />
          )
        }}
      </Loaded>
    </Card>
  )
}
