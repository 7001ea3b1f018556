import type { ReactNode } from 'react'
import { CodeBlock } from './code-block'
import { DialogClose } from './dialog'
import { Notice } from './notice'

type Props = { secret: string; label: string; children?: ReactNode }

/** The inside of a dialog that has just made a secret. */
export function SecretOnce({ secret, label, children }: Props): ReactNode {
  return (
    <div className="grid grid-cols-1 gap-3">
      <Notice tone="warn">Copy this {label} now. It will not be shown again.</Notice>
      <CodeBlock code={secret} label={label} wrap />
      {children}
      <div className="flex justify-end pt-1">
        <DialogClose primary>Done</DialogClose>
      </div>
    </div>
  )
}
