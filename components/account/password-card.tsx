'use client'

import type { ReactNode } from 'react'
import { toast } from 'sonner'
import { api } from '@/components/api/client'
import { useWrite } from '@/components/api/queries'
import { Button } from '@/components/ui/button'
import { Card, CardBody } from '@/components/ui/card'
import { TextField } from '@/components/ui/fields'
import { Form, useDraft } from '@/components/ui/form'

const EMPTY = { currentPassword: '', newPassword: '' }

export function PasswordCard({ email }: { email: string }): ReactNode {
  const { values, bind, set } = useDraft(EMPTY)
  const change = useWrite({
    send: (body: typeof EMPTY) => api('POST', '/account/password', body),
    changes: '/account',
    onSuccess: () => {
      set(EMPTY)
      toast.success('Password changed')
    },
  })
  const button = (
    <Button type="submit" variant="primary" busy={change.isPending}>
      Change password
    </Button>
  )
  return (
    <Card title="Password" description="Changing it signs you out everywhere else.">
      <CardBody>
        <Form onSubmit={() => change.mutate(values)} error={change.error} actions={button}>
          {/* Tells a password manager which entry to update. */}
          <input hidden readOnly autoComplete="username" value={email} />
          <div className="grid gap-4 sm:grid-cols-2">
            <TextField
              {...bind('currentPassword')}
              label="Current password"
              type="password"
              autoComplete="current-password"
            />
            <TextField
              {...bind('newPassword')}
              label="New password"
              type="password"
              autoComplete="new-password"
              hint="At least 8 characters."
            />
          </div>
        </Form>
      </CardBody>
    </Card>
  )
}
