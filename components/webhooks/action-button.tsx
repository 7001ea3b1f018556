'use client'

import type { ComponentProps, ReactNode } from 'react'
import { toast } from 'sonner'
import { useWrite } from '@/components/api/queries'
import { Button } from '@/components/ui/button'

type Props = ComponentProps<typeof Button> & { send: () => Promise<unknown>; changes: string; done: string }

/** A write that needs no form. Its outcome is a toast. */
export function ActionButton({ send, changes, done, ...button }: Props): ReactNode {
  const write = useWrite({ send, changes, onSuccess: () => toast.success(done) })
  return (
    <Button
      {...button}
      busy={write.isPending}
      onClick={() => write.mutate(undefined, { onError: ({ message }) => toast.error(message) })}
    />
  )
}
