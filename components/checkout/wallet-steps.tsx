import { Wallet } from 'lucide-react'
import { type ReactNode, useEffect, useState } from 'react'
import { type Address, formatUnits } from 'viem'
import type { Config } from 'wagmi'
import { switchChain } from 'wagmi/actions'
import { Button } from '@/components/ui/button'
import { Copyable } from '@/components/ui/copy'
import { formatUsd, plainAmount } from '@/components/ui/format'
import { Notice } from '@/components/ui/notice'
import { Fact, Facts } from '@/components/ui/values'
import { connectWallet, installedWallets } from '@/components/wallet/wallets'
import type { Item, Terms, Way } from '@/lib/gate/checkout/terms'
import type { Requirements } from '@/lib/protocols/authorization'
import { urlOf } from './gate'
import type { Purchase } from './use-purchase'
import { sandboxFunds, signPayment, useConnection, walletBalance } from './wallet'

type Props = { config: Config; terms: Terms; item: Item; way: Way; accepted: Requirements; purchase: Purchase }
type Step = { label: string; doing: string; work: () => Promise<unknown> }
/** Null where it could not be read. The gate then refuses what the wallet cannot pay. */
type Balance = bigint | null | undefined

function useBalance(
  { config, terms, accepted }: Props,
  address?: Address,
): [Balance, (fund?: boolean) => Promise<void>] {
  const key = `${address} ${accepted.network} ${accepted.asset}`
  const [known, setKnown] = useState<Record<string, Balance>>({})
  async function read(fund = false): Promise<void> {
    if (!address) return
    const reading = terms.sandbox
      ? sandboxFunds(terms, address, fund ? 'POST' : 'GET')
      : walletBalance(config, accepted.asset, address)
    const units = await (fund ? reading : reading.catch(() => null))
    setKnown((old) => ({ ...old, [key]: units }))
  }
  useEffect(() => void read(), [key])
  return [known[key], read]
}

function amountIn({ decimals, symbol }: Way, units: bigint): string {
  return `${plainAmount(formatUnits(units, decimals))} ${symbol}`
}

function connectSteps(config: Config): Step[] {
  const wallets = installedWallets(config)
  return wallets.map((wallet) => ({
    label: wallets.length > 1 ? `Connect ${wallet.name}` : 'Connect wallet',
    doing: 'Waiting for your wallet',
    work: () => connectWallet(config, wallet),
  }))
}

function payStep({ config, terms, item, way, accepted, purchase }: Props, address: Address): Step {
  return {
    label: `Pay ${formatUsd(item.priceUsd)}`,
    doing: 'Waiting for your signature',
    work: async () =>
      purchase.send({ url: urlOf(terms, item), header: await signPayment(config, address, accepted), item, way }),
  }
}

/** Connect, switch network, fund and pay. One button serves each in turn, so the keyboard's focus stays on it. */
export function WalletSteps(props: Props): ReactNode {
  const { config, terms, way, accepted, purchase } = props
  const { address, chainId } = useConnection(config)
  const onChain = chainId === way.chain.id
  const [balance, read] = useBalance(props, onChain ? address : undefined)
  const lacking = typeof balance === 'bigint' ? BigInt(accepted.amount) - balance : 0n

  function nextSteps(): Step[] {
    if (!address) return connectSteps(config)
    if (!onChain) {
      const work = (): Promise<unknown> => switchChain(config, { chainId: way.chain.id })
      return [{ label: `Switch to ${way.chain.name}`, doing: 'Waiting for your wallet', work }]
    }
    if (balance !== undefined && lacking <= 0n) return [payStep(props, address)]
    if (lacking > 0n && terms.sandbox) return [{ label: 'Get test money', doing: 'Funding', work: () => read(true) }]
    return [{ label: 'Check the balance', doing: 'Reading the balance', work: () => read() }]
  }

  const steps = nextSteps()
  return (
    <>
      <Facts>
        <Fact label="Network">{terms.sandbox ? `Sandbox, as ${way.chain.name}` : way.chain.name}</Fact>
        <Fact label="Pays to">
          <Copyable short value={accepted.payTo} label="seller's address" />
        </Fact>
        {address && (
          <Fact label="Your wallet">
            <Copyable short value={address} label="your address" />
          </Fact>
        )}
        {balance !== undefined && <Fact label="Balance">{balance === null ? 'Unknown' : amountIn(way, balance)}</Fact>}
      </Facts>
      {address && !onChain && <Notice>Your wallet is on another network.</Notice>}
      {lacking > 0n && (
        <Notice tone="warn" title="Your balance is too low">
          Add {amountIn(way, lacking)} to pay.
        </Notice>
      )}
      {steps.length === 0 && (
        <Notice title="No wallet found">Install a browser wallet, or open this page in a wallet's app.</Notice>
      )}
      {steps.map(({ label, doing, work }, place) => (
        <Button
          key={place}
          variant="primary"
          size="lg"
          icon={<Wallet />}
          busy={!!purchase.doing}
          onClick={() => purchase.run(doing, work)}
        >
          {label}
        </Button>
      ))}
    </>
  )
}
