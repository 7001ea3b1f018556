import type { ReactNode } from 'react'
import { Button } from '@/components/ui/button'
import { DialogClose, Modal } from '@/components/ui/dialog'

type Props = { from: string; to: string; onConfirm: () => void; onClose: () => void }

const ADDRESS = 'mt-1 break-all rounded-lg border px-3 py-2 font-mono text-[0.8125rem]'

/** Both addresses stand in full, because a forged one is made to match at its ends. */
export function ConfirmPayout({ from, to, onConfirm, onClose }: Props): ReactNode {
  return (
    <Modal
      title="Change the payout address?"
      description="From now on buyers pay the new address. A payment to a wrong address cannot be recalled."
      onClose={onClose}
    >
      <dl>
        <dt className="text-muted">Current address</dt>
        <dd className={`${ADDRESS} bg-canvas text-muted`}>{from}</dd>
        <dt className="mt-3 font-medium">New address</dt>
        <dd className={`${ADDRESS} border-accent bg-accent-soft`}>{to || 'None'}</dd>
      </dl>
      <div className="mt-5 flex justify-end gap-2">
        <DialogClose>Cancel</DialogClose>
        <Button variant="primary" onClick={onConfirm}>
          Change address
        </Button>
      </div>
    </Modal>
  )
}
