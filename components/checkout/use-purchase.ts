import { useState } from 'react'
import { walletProblem } from '@/components/wallet/wallets'
import type { Terms } from '@/lib/gate/checkout/terms'
import { type Goods, readGoods } from './goods'
import { keep, kept, present, type Signed } from './payment'

export interface Bought {
  signed: Signed
  headers: Headers
  goods: Goods
}

export interface Purchase {
  /** What is being waited for, in words. */
  doing?: string
  problem?: string
  /** A payment whose outcome is not known. While there is one, no other is offered. */
  open?: Signed
  bought?: Bought
  run: (doing: string, work: () => Promise<unknown>) => Promise<void>
  send: (signed: Signed) => Promise<void>
}

export function usePurchase({ base }: Terms): Purchase {
  const [doing, setDoing] = useState<string>()
  const [problem, setProblem] = useState<string>()
  const [open, setOpen] = useState(kept)
  const [bought, setBought] = useState<Bought>()

  function hold(signed: Signed | undefined): void {
    keep(signed)
    setOpen(signed)
  }

  async function run(words: string, work: () => Promise<unknown>): Promise<void> {
    setProblem(undefined)
    setDoing(words)
    await work().catch((error) => setProblem(walletProblem(error)))
    setDoing(undefined)
  }

  async function send(signed: Signed): Promise<void> {
    hold(signed)
    setDoing('Sending the payment')
    const outcome = await present(base, signed, signed !== open, () => setDoing('Waiting for the network to confirm'))
    if (outcome.kind === 'served') {
      const show = (goods: Goods): void => setBought({ signed, headers: outcome.response.headers, goods })
      setDoing('Receiving')
      show(await readGoods(outcome.response, show))
    } else setProblem(outcome.message)
    if (outcome.kind !== 'open') hold(undefined)
  }

  return { doing, problem, open, bought, run, send }
}
