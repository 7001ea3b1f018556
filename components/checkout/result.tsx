import { CircleCheck, Download } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { termsInWords } from '@/components/plans/wording'
import { Button } from '@/components/ui/button'
import { Card, CardBody } from '@/components/ui/card'
import { CodeBlock, CodeFigure } from '@/components/ui/code-block'
import { Copyable } from '@/components/ui/copy'
import { counted } from '@/components/ui/format'
import { Notice } from '@/components/ui/notice'
import { Fact, Facts, Money } from '@/components/ui/values'
import type { Terms } from '@/lib/gate/checkout/terms'
import type { PlanOffer } from '@/lib/plans/schemas'
import { ask, failureIn, urlOf } from './gate'
import { type Goods, readGoods, save } from './goods'
import type { Bought, Purchase } from './use-purchase'

type Props = { terms: Terms; bought: Bought; purchase: Purchase }

function focus(element: HTMLElement | null): void {
  element?.focus()
}

function Redirect({ to }: { to: string }): ReactNode {
  // A link to this origin could act with a signed-in seller's cookies.
  const isLink = /^https?:\/\//i.test(to) && URL.canParse(to) && new URL(to).hostname !== location.hostname
  return (
    <p>
      The seller sends you to <Copyable value={to} label="address" href={isLink ? to : null} />
    </p>
  )
}

function GoodsCard({ goods }: { goods: Goods }): ReactNode {
  const { type, file, text, image, location } = goods
  const download = file.size > 0 && (
    <Button icon={<Download />} onClick={() => save(goods)}>
      Download
    </Button>
  )
  return (
    <Card title="Result" description={[type, counted(file.size, 'byte')].filter(Boolean).join(' · ')} action={download}>
      {(text || image || location) && (
        <CardBody className="grid grid-cols-1 gap-3">
          {location && <Redirect to={location} />}
          {text && <CodeBlock code={text} label="result" wrap />}
          {image && <img src={image} alt="What you bought" className="mx-auto max-w-full rounded-lg" />}
        </CardBody>
      )}
    </Card>
  )
}

function Token({ terms, token, path }: { terms: Terms; token: string; path: string }): ReactNode {
  const url = `${location.origin}${terms.base}${path}`.replaceAll("'", '%27')
  const example = (bearer: string): string => `curl -H "Authorization: Bearer ${bearer}" \\\n  '${url}'`
  return (
    <>
      <Notice tone="warn">Copy this token now. It will not be shown again.</Notice>
      <CodeBlock code={token} label="token" wrap className="max-h-24" />
      <CodeFigure
        caption="Send it with each call:"
        label="example"
        code={example('$TOKEN')}
        copy={example(token)}
        wrap
      />
    </>
  )
}

function PassCard({ terms, bought, purchase, plan }: Props & { plan: PlanOffer }): ReactNode {
  const [goods, setGoods] = useState<Goods>()
  const { token } = JSON.parse(bought.goods.text ?? '').data
  async function openRoute(): Promise<void> {
    const response = await ask(urlOf(terms), 'GET', { authorization: `Bearer ${token}` })
    if (!response.ok) throw new Error((await failureIn(response)).message)
    setGoods(await readGoods(response, setGoods))
  }
  return (
    <>
      <Card title="Your pass" description={`${plan.name}: ${termsInWords(plan)}`} className="wrap-anywhere">
        <CardBody className="grid grid-cols-1 gap-3">
          <Token terms={terms} token={token} path={terms.route?.path ?? plan.paths[0]?.replace(/\*$/, '') ?? ''} />
          {purchase.problem && <Notice tone="bad">{purchase.problem}</Notice>}
          {terms.route && (
            <Button
              variant="primary"
              size="lg"
              busy={!!purchase.doing}
              onClick={() => purchase.run('Opening', openRoute)}
            >
              Open with this pass
            </Button>
          )}
        </CardBody>
      </Card>
      {goods && <GoodsCard goods={goods} />}
    </>
  )
}

function Receipt({ terms, bought: { headers, signed } }: Props): ReactNode {
  const [id, receipt] = [headers.get('farebox-payment-id'), headers.get('payment-response')]
  const txHash: string | undefined = receipt ? JSON.parse(atob(receipt)).transaction : undefined
  const explorer = terms.sandbox ? undefined : signed.way.chain.blockExplorers?.default.url.replace(/\/$/, '')
  return (
    <Card>
      <CardBody>
        <h2 ref={focus} tabIndex={-1} className="mb-2 flex items-center gap-2 font-semibold text-base outline-none">
          <CircleCheck className="size-5 text-good" />
          {txHash ? 'Paid' : 'Payment accepted'}
        </h2>
        <Facts>
          <Fact label="Amount">
            <Money usd={signed.item.priceUsd} /> in {signed.way.symbol}
          </Fact>
          {id && (
            <Fact label="Payment">
              <Copyable short value={id} label="payment id" />
            </Fact>
          )}
          {txHash && (
            <Fact label="Transaction">
              <Copyable short value={txHash} label="transaction hash" href={explorer && `${explorer}/tx/${txHash}`} />
            </Fact>
          )}
        </Facts>
      </CardBody>
    </Card>
  )
}

export function Result(props: Props): ReactNode {
  const { terms, bought } = props
  const [plan, session] = [bought.signed.item.plan, bought.headers.get('farebox-pass')]
  return (
    <>
      <Receipt {...props} />
      {plan ? <PassCard {...props} plan={plan} /> : <GoodsCard goods={bought.goods} />}
      {session && (
        <Card title="Your session" description="For a while, this token calls the same route without paying.">
          <CardBody className="grid grid-cols-1 gap-3">
            <Token terms={terms} token={session} path={terms.route?.path ?? ''} />
          </CardBody>
        </Card>
      )}
    </>
  )
}
