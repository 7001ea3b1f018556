'use client'

import { X } from 'lucide-react'
import { Dialog as Radix } from 'radix-ui'
import { type ReactNode, useState } from 'react'
import { Button } from './button'
import { TextField } from './fields'
import { Form } from './form'

type Props = { trigger: ReactNode; title: string; description: ReactNode; children: ReactNode }

/** Its children exist only while it is open, so each opening starts afresh and a closed one holds no secret. */
export function Dialog({ trigger, title, description, children }: Props): ReactNode {
  return (
    <Radix.Root>
      <Radix.Trigger asChild>{trigger}</Radix.Trigger>
      <Radix.Portal>
        <Radix.Overlay className="fixed inset-0 z-40 grid grid-cols-1 items-start justify-items-center overflow-y-auto bg-black/50 p-4 pt-[12vh]">
          <Radix.Content
            // A stray click must not throw away a half-filled form or a secret that is shown once.
            onInteractOutside={(event) => event.preventDefault()}
            className="relative w-full max-w-md rounded-xl border bg-surface p-5 shadow-xl outline-none"
          >
            <Radix.Title className="pr-8 font-semibold text-base wrap-anywhere">{title}</Radix.Title>
            <Radix.Description className="mt-1 mb-4 text-muted">{description}</Radix.Description>
            {children}
            <Radix.Close asChild>
              <Button
                variant="ghost"
                size="icon"
                aria-label="Close"
                className="absolute top-3.5 right-3.5"
                icon={<X />}
              />
            </Radix.Close>
          </Radix.Content>
        </Radix.Overlay>
      </Radix.Portal>
    </Radix.Root>
  )
}

export function DialogClose({ children, primary }: { children: ReactNode; primary?: boolean }): ReactNode {
  return (
    <Radix.Close asChild>
      <Button variant={primary ? 'primary' : 'secondary'} autoFocus={primary}>
        {children}
      </Button>
    </Radix.Close>
  )
}

type ConfirmProps = {
  label: string
  write: { mutate: (input: undefined) => void; isPending: boolean; isSuccess: boolean; error: Error | null }
  /** Text that must be typed first, for what cannot be undone and costs much. */
  phrase?: string
}

/** The inside of a dialog that asks before something is destroyed. */
export function Confirm({ label, write, phrase = '' }: ConfirmProps): ReactNode {
  const [typed, setTyped] = useState('')
  const actions = (
    <>
      <DialogClose>Cancel</DialogClose>
      <Button
        type="submit"
        variant="danger"
        disabled={typed.trim() !== phrase}
        busy={write.isPending || write.isSuccess}
      >
        {label}
      </Button>
    </>
  )
  return (
    <Form onSubmit={() => write.mutate(undefined)} error={write.error} actions={actions}>
      {phrase && (
        <TextField name="confirmation" label={`Type ${phrase} to confirm`} mono value={typed} onChange={setTyped} />
      )}
    </Form>
  )
}
