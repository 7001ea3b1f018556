import { CreditCard, FlaskConical } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import type { Chain } from 'viem'
import { limitsInWords, termsInWords } from '@/components/plans/wording'
import { LogoMark } from '@/components/shell/logo'
import { Button } from '@/components/ui/button'
import { Card, CardBody } from '@/components/ui/card'
import { SelectField } from '@/components/ui/fields'
import { formatUsd } from '@/components/ui/format'
import { Notice } from '@/components/ui/notice'
import { Money } from '@/components/ui/values'
import { createWalletConfig } from '@/components/wallet/wallets'
import type { Item, Terms } from '@/lib/gate/checkout/terms'
import { askFor, urlOf } from './gate'
import type { Signed } from './payment'
import { Result } from './result'
import { type Purchase, usePurchase } from './use-purchase'
import { WalletSteps } from './wallet-steps'

type Props = { terms: Terms; purchase: Purchase }

function Choice({ item, checked, onChange }: { item: Item; checked: boolean; onChange: () => void }): ReactNode {
  const { plan, priceUsd } = item
  const lines = plan
    ? [[termsInWords(plan), ...limitsInWords(plan)].join(' · '), `Covers ${plan.paths.join(', ')}`, plan.description]
    : ['Pay for this call only']
  return (
    <label className="grid cursor-pointer grid-cols-[auto_minmax(0,1fr)_auto] items-center gap-x-2.5 gap-y-0.5 rounded-lg border border-line-strong p-3 has-checked:border-accent has-checked:bg-accent-soft">
      <input type="radio" name="item" checked={checked} onChange={onChange} className="size-4 accent-accent" />
      <span className="font-medium wrap-anywhere">{plan?.name ?? 'One request'}</span>
      <Money usd={priceUsd} className="font-semibold text-base" />
      <span className="col-span-2 col-start-2 whitespace-pre-line text-muted text-xs wrap-anywhere">
        {lines.filter(Boolean).join('\n')}
      </span>
    </label>
  )
}

function ByCard({ terms, purchase, item }: Props & { item: Item }): ReactNode {
  async function leave(): Promise<void> {
    location.assign((await askFor<{ url: string }>(`${urlOf(terms, item)}/card`, 'POST')).url)
  }
  return (
    <Button
      size="lg"
      icon={<CreditCard />}
      busy={!!purchase.doing}
      onClick={() => purchase.run('Opening Stripe', leave)}
    >
      Pay by card
    </Button>
  )
}

function OpenPayment({ purchase, signed }: { purchase: Purchase; signed: Signed }): ReactNode {
  return (
    <>
      <Notice tone="warn" title={`Your payment of ${formatUsd(signed.item.priceUsd)} is signed`}>
        Do not pay again. This payment is charged once at most, however often it is sent.
      </Notice>
      <Button
        variant="primary"
        size="lg"
        autoFocus
        busy={!!purchase.doing}
        onClick={() => purchase.run('Sending the payment', () => purchase.send(signed))}
      >
        {purchase.doing ? 'Paying' : 'Send the same payment again'}
      </Button>
    </>
  )
}

function Order({ terms, purchase }: Props): ReactNode {
  const { ways, items } = terms
  const [config] = useState(() => ways[0] && createWalletConfig(ways.map(({ chain }) => chain) as [Chain]))
  const [item, setItem] = useState(
    (items.find(({ plan }) => plan?.slug === purchase.open?.item.plan?.slug) ?? items[0]) as Item,
  )
  const [place, setPlace] = useState('0')
  const [way, accepted] = [ways[Number(place)], item.accepts[Number(place)]]
  const tokens = ways.map(({ symbol, chain }, index) => ({ value: `${index}`, label: `${symbol} on ${chain.name}` }))
  return (
    <Card>
      <CardBody className="grid grid-cols-1 gap-4">
        <fieldset disabled={!!(purchase.doing || purchase.open)} className="grid min-w-0 grid-cols-1 gap-2">
          <legend className="sr-only">What to buy</legend>
          {items.map((one) => (
            <Choice key={one.plan?.slug ?? ''} item={one} checked={one === item} onChange={() => setItem(one)} />
          ))}
          {ways.length > 1 && (
            <SelectField name="way" label="Pay with" options={tokens} value={place} onChange={setPlace} />
          )}
        </fieldset>
        {purchase.problem && <Notice tone="bad">{purchase.problem}</Notice>}
        {purchase.open ? (
          <OpenPayment purchase={purchase} signed={purchase.open} />
        ) : (
          <>
            {config && way && accepted ? (
              <WalletSteps {...{ config, terms, item, way, accepted, purchase }} />
            ) : (
              <Notice>This seller takes no payments from a browser wallet.</Notice>
            )}
            {item.byCard && <ByCard terms={terms} purchase={purchase} item={item} />}
          </>
        )}
        <p role="status" className="-mt-1 text-center text-muted text-xs">
          {purchase.doing ? `${purchase.doing}…` : 'A wallet signs for this amount only, and pays no network fee.'}
        </p>
      </CardBody>
    </Card>
  )
}

export function Checkout({ terms }: { terms: Terms }): ReactNode {
  const purchase = usePurchase(terms)
  const { seller, sandbox, route } = terms
  return (
    <>
      {sandbox && (
        <aside className="flex items-center justify-center gap-2 border-warn/15 border-b bg-warn-soft px-4 py-1.5 text-warn text-xs">
          <FlaskConical className="size-3.5 shrink-0" />
          <span>
            <strong className="font-semibold">Sandbox.</strong> You pay with test money.
          </span>
        </aside>
      )}
      <main className="mx-auto grid max-w-lg grid-cols-1 gap-4 px-4 py-8 sm:py-14">
        <header className="wrap-anywhere">
          <p className="text-muted">{purchase.bought ? 'Your purchase from' : 'Payment required by'}</p>
          <h1 className="font-semibold text-2xl tracking-tight">{seller}</h1>
          {route?.description && <p className="mt-1">{route.description}</p>}
          {route && <code className="mt-1.5 block text-muted text-xs">GET {route.path}</code>}
        </header>
        {purchase.bought ? (
          <Result terms={terms} bought={purchase.bought} purchase={purchase} />
        ) : (
          <Order terms={terms} purchase={purchase} />
        )}
        <p className="flex items-center justify-center gap-1.5 text-muted text-xs">
          <LogoMark className="size-4" />
          Farebox. Your money goes straight to the seller.
        </p>
      </main>
    </>
  )
}
