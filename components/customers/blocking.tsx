'use client'

import type { UseMutationResult } from '@tanstack/react-query'
import { Ban, CircleCheck } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { toast } from 'sonner'
import { Button } from '@/components/ui/button'
import { Confirm, Dialog, DialogForm, useCloseDialog } from '@/components/ui/dialog'
import { TextField } from '@/components/ui/fields'
import { shorten } from '@/components/ui/format'
import type { Customer } from '@/lib/customers/schemas'
import { useUpdateCustomer } from './use-customer'

const BLOCKING =
  'Its payments to this project are refused before anything is charged or your API is called. Past payments stay as they are, and the buyer can still pay from another wallet. You can unblock it at any time.'

function useBlock(wallet: string, isBlocked: boolean): UseMutationResult<Customer, Error, undefined> {
  const close = useCloseDialog()
  return useUpdateCustomer(wallet, { isBlocked }, () => {
    close()
    toast.success(isBlocked ? 'Wallet blocked' : 'Wallet unblocked')
  })
}

function AnyWalletForm(): ReactNode {
  const [wallet, setWallet] = useState('')
  const block = useBlock(wallet.trim(), true)
  return (
    <DialogForm label="Block wallet" write={block} onSubmit={() => block.mutate(undefined)}>
      <TextField
        name="wallet"
        label="Wallet address"
        placeholder="0x…"
        hint="It need not have paid before."
        mono
        value={wallet}
        onChange={setWallet}
      />
    </DialogForm>
  )
}

export function BlockAnyWallet(): ReactNode {
  return (
    <Dialog
      shape="wide"
      title="Block a wallet"
      description={BLOCKING}
      trigger={<Button icon={<Ban />}>Block a wallet</Button>}
    >
      <AnyWalletForm />
    </Dialog>
  )
}

function ToggleForm({ customer }: { customer: Customer }): ReactNode {
  // Fixed at opening, so that a refresh cannot turn the button into its opposite.
  const [blocks] = useState(!customer.isBlocked)
  const write = useBlock(customer.payerWallet, blocks)
  if (blocks) return <Confirm label="Block wallet" write={write} />
  return (
    <DialogForm label="Unblock wallet" write={write} onSubmit={() => write.mutate(undefined)}>
      {null}
    </DialogForm>
  )
}

export function ToggleBlock({ customer }: { customer: Customer }): ReactNode {
  const { isBlocked, payerWallet } = customer
  const verb = isBlocked ? 'Unblock' : 'Block'
  return (
    <Dialog
      title={`${verb} ${shorten(payerWallet)}?`}
      description={isBlocked ? 'It can pay for every endpoint of this project again.' : BLOCKING}
      trigger={
        <Button variant={isBlocked ? 'secondary' : 'danger'} icon={isBlocked ? <CircleCheck /> : <Ban />}>
          {verb}
        </Button>
      }
    >
      <ToggleForm customer={customer} />
    </Dialog>
  )
}
