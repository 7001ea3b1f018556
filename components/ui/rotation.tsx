'use client'

import { type ReactNode, useState } from 'react'
import { api } from '@/components/api/client'
import { useWrite } from '@/components/api/queries'
import { DialogForm } from './dialog'
import { SelectField } from './fields'

const GRACES = [
  { value: '0', label: 'Now' },
  { value: '900', label: 'In 15 minutes' },
  { value: '3600', label: 'In 1 hour' },
  { value: '21600', label: 'In 6 hours' },
  { value: '86400', label: 'In 24 hours' },
]

type Props<Reply> = { noun: string; path: string; changes: string; children: (reply: Reply) => ReactNode }

/** The inside of a dialog that replaces a secret: asks how long the old one lasts, then shows the reply. */
export function Rotation<Reply>({ noun, path, changes, children }: Props<Reply>): ReactNode {
  const [grace, setGrace] = useState('86400')
  const rotate = useWrite({ send: (graceSeconds: number) => api<Reply>('POST', path, { graceSeconds }), changes })
  if (rotate.data) return children(rotate.data)
  return (
    <DialogForm label={`Rotate ${noun}`} write={rotate} onSubmit={() => rotate.mutate(Number(grace))}>
      <SelectField
        name="graceSeconds"
        label={`The old ${noun} expires`}
        options={GRACES}
        value={grace}
        onChange={setGrace}
        hint={
          grace === '0'
            ? `Whatever still uses the old ${noun} fails at once. Choose this if it has leaked.`
            : 'Until then both work, so you can switch without an outage.'
        }
      />
    </DialogForm>
  )
}
