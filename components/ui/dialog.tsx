'use client'

import { X } from 'lucide-react'
import { Dialog as Radix } from 'radix-ui'
import { createContext, type ReactNode, use, useRef, useState } from 'react'
import { Button } from './button'
import { cn } from './cn'
import { TextField } from './fields'
import { Form } from './form'

const CENTERED = 'items-start justify-items-center p-4 pt-[10vh]'
const SHAPES = {
  narrow: { overlay: CENTERED, panel: 'max-w-md rounded-xl border' },
  wide: { overlay: CENTERED, panel: 'max-w-xl rounded-xl border' },
  sheet: { overlay: 'justify-items-end', panel: 'max-w-2xl border-l' },
}

type Props = {
  title: string
  description: ReactNode
  /** A sheet fills the right edge, and is for reading rather than typing. */
  shape?: keyof typeof SHAPES
  children: ReactNode
}

function Panel({ title, description, shape = 'narrow', children }: Props): ReactNode {
  const opener = useRef<Element | null>(null)
  return (
    <Radix.Portal>
      <Radix.Overlay
        className={cn('fixed inset-0 z-40 grid grid-cols-1 overflow-y-auto bg-black/50', SHAPES[shape].overlay)}
      >
        <Radix.Content
          // A stray click must not throw away a half-filled form or a secret that is shown once.
          onInteractOutside={(event) => shape !== 'sheet' && event.preventDefault()}
          // Radix returns the focus only to a trigger, which a `Modal` lacks.
          onOpenAutoFocus={() => {
            opener.current = document.activeElement
          }}
          onCloseAutoFocus={() => opener.current instanceof HTMLElement && opener.current.focus()}
          className={cn('relative w-full bg-surface p-5 shadow-xl outline-none', SHAPES[shape].panel)}
        >
          <Radix.Title className="pr-8 font-semibold text-base wrap-anywhere">{title}</Radix.Title>
          <Radix.Description className="mt-1 mb-4 text-muted wrap-anywhere">{description}</Radix.Description>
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
  )
}

const Close = createContext<() => void>(() => {})

/** Closes the surrounding `Dialog`, for a form whose work is done. */
export function useCloseDialog(): () => void {
  return use(Close)
}

/** Its children exist only while it is open, so each opening starts afresh and a closed one holds no secret. */
export function Dialog({ trigger, ...panel }: Props & { trigger: ReactNode }): ReactNode {
  const [open, setOpen] = useState(false)
  return (
    <Radix.Root open={open} onOpenChange={setOpen}>
      <Radix.Trigger asChild>{trigger}</Radix.Trigger>
      <Close value={() => setOpen(false)}>
        <Panel {...panel} />
      </Close>
    </Radix.Root>
  )
}

/** A dialog that is open for as long as it is rendered. */
export function Modal({ onClose, ...panel }: Props & { onClose: () => void }): ReactNode {
  return (
    <Radix.Root open onOpenChange={onClose}>
      <Panel {...panel} />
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

type FormProps = {
  label: string
  write: { isPending: boolean; error: Error | null }
  onSubmit: () => void
  children: ReactNode
}

/** A form inside a dialog, with its two buttons. */
export function DialogForm({ label, write, onSubmit, children }: FormProps): ReactNode {
  const actions = (
    <>
      <DialogClose>Cancel</DialogClose>
      <Button type="submit" variant="primary" busy={write.isPending}>
        {label}
      </Button>
    </>
  )
  return (
    <Form onSubmit={onSubmit} error={write.error} actions={actions}>
      {children}
    </Form>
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
