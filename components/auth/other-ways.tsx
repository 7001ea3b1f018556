'use client'

import { Wallet } from 'lucide-react'
import { signIn } from 'next-auth/react'
import { type ReactNode, useEffect, useState } from 'react'
import type { Connector } from 'wagmi'
import { Button } from '@/components/ui/button'
import { Notice } from '@/components/ui/notice'

type Props = { providers: { id: string; name: string }[]; next: string }

/** Ethereum, and the providers that the operator has set up. Each makes an account on the first visit. */
export function OtherWays({ providers, next }: Props): ReactNode {
  const [busy, setBusy] = useState<string | undefined>('ethereum')
  const [problem, setProblem] = useState<string>()
  const [choices, setChoices] = useState<Connector[]>([])
  useEffect(() => setBusy(undefined), [])

  async function attempt(id: string, work: () => Promise<unknown>): Promise<void> {
    setBusy(id)
    setProblem(undefined)
    await work().catch((error: Error) => setProblem(error.message))
    setBusy(undefined)
  }

  async function withWallet(chosen?: Connector): Promise<void> {
    const { wallets, signInWith } = await import('./wallet-sign-in')
    const found = chosen ? [chosen] : wallets()
    if (!found[0]) throw new Error('This browser has no Ethereum wallet. Install one, then reload this page.')
    if (found.length > 1) return setChoices(found)
    await signInWith(found[0])
    location.assign(next)
  }

  const way = (id: string, name: string, work: () => Promise<unknown>, icon?: ReactNode): ReactNode => (
    <Button key={id} size="lg" icon={icon} busy={busy === id} onClick={() => attempt(id, work)}>
      Continue with {name}
    </Button>
  )
  return (
    <div className="mt-4 grid grid-cols-1 gap-2">
      <p className="mb-2 flex items-center gap-3 text-muted text-xs before:flex-1 before:border-line before:border-t after:flex-1 after:border-line after:border-t">
        or
      </p>
      {way('ethereum', 'Ethereum', () => withWallet(), <Wallet />)}
      {choices.length > 0 && (
        <div className="grid grid-cols-1 gap-2 rounded-lg bg-subtle p-3">
          <p role="status" className="text-muted text-xs">
            Choose a wallet
          </p>
          {choices.map((wallet) => way(wallet.uid, wallet.name, () => withWallet(wallet)))}
        </div>
      )}
      {providers.map(({ id, name }) => way(id, name, () => signIn(id, { callbackUrl: next })))}
      {problem && <Notice tone="bad">{problem}</Notice>}
    </div>
  )
}
