import type { ReactNode } from 'react'
import type { TestPaymentResult } from '@/components/api/types'
import { TransactionStatus } from '@/components/transactions/status'
import { Badge } from '@/components/ui/badge'
import { CodeBlock } from '@/components/ui/code-block'
import { Copyable } from '@/components/ui/copy'
import { Notice } from '@/components/ui/notice'
import { StepMark, type StepState } from '@/components/ui/step-mark'
import { Fact, Facts, Money } from '@/components/ui/values'

type Props = { result?: TestPaymentResult }
type StepProps = { number: number; title: string; state: StepState; summary?: ReactNode; children: ReactNode }

function Step({ number, title, state, summary, children }: StepProps): ReactNode {
  return (
    <li className="relative flex gap-3 not-last:pb-4 not-last:before:absolute not-last:before:top-6 not-last:before:bottom-1 not-last:before:left-2.5 not-last:before:border-l">
      <StepMark number={number} state={state} />
      <div className="min-w-0 flex-1">
        <div className="mb-1 flex items-center gap-2">
          <h3 className="font-semibold">{title}</h3>
          {summary}
        </div>
        {children}
      </div>
    </li>
  )
}

function Awaited({
  result,
  children,
  ...step
}: Props & { number: number; title: string; children: string }): ReactNode {
  return (
    <Step {...step} state="waiting">
      <p className="text-muted">{result ? 'Not reached.' : children}</p>
    </Step>
  )
}

function OfferStep({ result }: Props): ReactNode {
  const step = { number: 1, title: 'Offer' }
  if (!result?.offer)
    return (
      <Awaited {...step} result={result}>
        A buyer calls without paying and is told the price.
      </Awaited>
    )
  const { status, amountUsd, payTo } = result.offer
  return (
    <Step {...step} state="done" summary={<Badge>HTTP {status}</Badge>}>
      <Facts>
        <Fact label="Price">
          <Money usd={amountUsd} />
        </Fact>
        <Fact label="Pay to">
          <Copyable short value={payTo} label="payout address" />
        </Fact>
      </Facts>
    </Step>
  )
}

function PaymentStep({ result }: Props): ReactNode {
  const step = { number: 2, title: 'Payment' }
  if (!result?.payment)
    return (
      <Awaited {...step} result={result}>
        The buyer signs for that amount and calls again.
      </Awaited>
    )
  return (
    <Step {...step} state="done" summary={<Badge>Signed</Badge>}>
      <Facts>
        <Fact label="Buyer">
          <Copyable short value={result.payment.payer} label="buyer's address" />
        </Fact>
        <Fact label="Signature">
          <Copyable short value={result.payment.signature} label="signature" />
        </Fact>
      </Facts>
    </Step>
  )
}

function ResponseStep({ result }: Props): ReactNode {
  const step = { number: 3, title: 'Response' }
  if (!result?.response)
    return (
      <Awaited {...step} result={result}>
        Farebox checks the payment and calls your API.
      </Awaited>
    )
  const { status, body, durationMs } = result.response
  const summary = (
    <>
      <Badge tone={status < 400 ? 'good' : 'bad'}>HTTP {status}</Badge>
      <span className="text-muted text-xs tabular-nums">{Math.round(durationMs)} ms</span>
    </>
  )
  return (
    <Step {...step} state={status < 400 ? 'done' : 'failed'} summary={summary}>
      <div className="pt-1">
        {body ? (
          <CodeBlock code={body} label="response body" wrap className="max-h-40" />
        ) : (
          <p className="text-muted">The reply has no body.</p>
        )}
      </div>
    </Step>
  )
}

function TransactionStep({ result }: Props): ReactNode {
  const step = { number: 4, title: 'Transaction' }
  if (!result?.transaction)
    return (
      <Awaited {...step} result={result}>
        The money moves to your payout address.
      </Awaited>
    )
  const { transaction, sellerBalanceUsd: balance } = result
  const state = transaction.status === 'settled' ? 'done' : transaction.status === 'failed' ? 'failed' : 'current'
  return (
    <Step {...step} state={state} summary={<TransactionStatus transaction={transaction} />}>
      <Facts>
        <Fact label="Payment">
          <Copyable short value={transaction.id} label="payment id" />
        </Fact>
        {transaction.txHash && (
          <Fact label="Hash">
            <Copyable short value={transaction.txHash} href={transaction.explorerUrl} label="transaction hash" />
          </Fact>
        )}
        {balance && (
          <Fact label="Your balance">
            <Money usd={balance.before} className="font-normal text-muted" /> → <Money usd={balance.after} />
          </Fact>
        )}
      </Facts>
    </Step>
  )
}

/** The four steps of a payment: explained before a test, and filled in by its result. */
export function TestSteps({ result }: Props): ReactNode {
  return (
    <div aria-live="polite">
      {result?.problem && (
        <Notice tone={result.ok ? 'neutral' : 'bad'} className="mb-4">
          {result.problem}
        </Notice>
      )}
      <ol aria-label="Steps of the payment">
        <OfferStep result={result} />
        <PaymentStep result={result} />
        <ResponseStep result={result} />
        <TransactionStep result={result} />
      </ol>
    </div>
  )
}
