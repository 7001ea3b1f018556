import { LockKeyhole } from 'lucide-react'
import { memo, type ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import { CodeFigure } from '@/components/ui/code-block'
import { Copyable } from '@/components/ui/copy'
import { Disclosure } from '@/components/ui/form'
import type { Operation } from './operations'
import type { Field } from './schema'

const METHOD_TONES: Record<string, Tone> = { GET: 'accent', POST: 'good', PATCH: 'warn', PUT: 'warn', DELETE: 'bad' }

/** Descriptions are Markdown, of which they use only code spans. */
export function Prose({ text }: { text: string }): ReactNode {
  return text.split('`').map((part, index) =>
    index % 2 ? (
      <code key={index} className="rounded bg-subtle px-1 text-[0.92em] text-ink">
        {part}
      </code>
    ) : (
      part
    ),
  )
}

function FieldList({ fields, input }: { fields: Field[]; input?: boolean }): ReactNode {
  return (
    <ul className="divide-y border-t">
      {fields.map(({ name, type, required, description, notes, fields: parts }) => (
        <li key={name} className="py-2 text-xs wrap-anywhere">
          <p className="flex flex-wrap items-baseline gap-x-2">
            <code className="font-semibold">{name}</code> <span className="text-muted">{type}</span>{' '}
            {input && required && <span className="font-medium text-warn">required</span>}
            {!input && !required && <span className="text-muted italic">not always present</span>}
          </p>
          <p className="mt-0.5 text-muted leading-5 empty:hidden">
            <Prose text={[description, ...notes].join(' ').trim()} />
          </p>
          {parts.length > 0 && (
            <div className="mt-2 -mb-2 pl-4">
              <FieldList fields={parts} input={input} />
            </div>
          )}
        </li>
      ))}
    </ul>
  )
}

function Inputs({ title, fields }: { title: string; fields: Field[] }): ReactNode {
  if (fields.length === 0) return null
  return (
    <div>
      <h4 className="mb-1.5 font-medium">{title}</h4>
      <FieldList fields={fields} input />
    </div>
  )
}

function Failures({ failures }: Pick<Operation, 'failures'>): ReactNode {
  return (
    <dl className="grid grid-cols-[auto_1fr] gap-x-3 gap-y-1 text-xs leading-5">
      {failures.map(({ status, description }) => (
        <div key={status} className="contents">
          <dt className="font-mono font-semibold">{status === 'default' ? 'Other' : status}</dt>
          <dd className="text-muted">
            <Prose text={description} />
          </dd>
        </div>
      ))}
    </dl>
  )
}

/** Memoized, so that typing in the filter does not render every operation again. */
export const OperationSection = memo(function OperationSection({ operation }: { operation: Operation }): ReactNode {
  const { id, method, path, summary, description, access, parameters, headers, body, reply, failures, curl } = operation
  return (
    <article id={id} aria-label={summary} className="scroll-mt-14 p-4 sm:p-6">
      <h3 className="font-semibold text-base">
        <a href={`#${id}`} className="rounded hover:text-accent">
          {summary}
        </a>
      </h3>
      <p className="mt-1.5 flex items-center gap-2">
        <Badge tone={METHOD_TONES[method]}>{method}</Badge> <Copyable value={path} label="path" />
      </p>
      <p className="mt-1.5 flex gap-1.5 text-muted">
        <LockKeyhole className="mt-[3px] size-3.5 shrink-0" />
        <span>
          <Prose text={access} />
        </span>
      </p>
      {description && (
        <p className="mt-2 max-w-prose">
          <Prose text={description} />
        </p>
      )}
      <div className="mt-4 grid grid-cols-1 items-start gap-x-8 gap-y-4 xl:grid-cols-2">
        <div className="grid grid-cols-1 gap-2">
          <Inputs title="Parameters" fields={parameters} />
          <Inputs title="Body" fields={body} />
          {headers.length > 0 && (
            <Disclosure label="Headers">
              <FieldList fields={headers} input />
            </Disclosure>
          )}
          <Disclosure label={`Reply: ${reply.status}`}>
            {reply.fields.length > 0 ? (
              <FieldList fields={reply.fields} />
            ) : (
              <code className="text-xs">{reply.type}</code>
            )}
          </Disclosure>
          <Disclosure label="Errors">
            <Failures failures={failures} />
          </Disclosure>
        </div>
        <div className="xl:sticky xl:top-20">
          <CodeFigure
            caption="Example"
            label="curl command"
            code={curl}
            className="whitespace-pre-wrap wrap-anywhere"
          />
        </div>
      </div>
    </article>
  )
})
