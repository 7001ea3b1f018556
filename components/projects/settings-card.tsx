'use client'

import { type ReactNode, useState } from 'react'
import { toast } from 'sonner'
import { api } from '@/components/api/client'
import { useWrite } from '@/components/api/queries'
import { Button } from '@/components/ui/button'
import { Card, CardBody } from '@/components/ui/card'
import { Form } from '@/components/ui/form'
import { useProject } from './current-project'

type Props = {
  title: string
  description: string
  changes: object
  /** Set while the changes need a second look: a dialog that saves them or backs out. */
  confirm?: (answer: { onConfirm: () => void; onClose: () => void }) => ReactNode
  children: ReactNode
}

/** A group of project fields that is saved by itself, so that a rename never resends the payout address. */
export function SettingsCard({ title, description, changes, confirm, children }: Props): ReactNode {
  const { id } = useProject()
  const save = useWrite({
    send: (body: object) => api('PATCH', `/projects/${id}`, body),
    changes: '/projects',
    onSuccess: () => toast.success('Project saved'),
  })
  const [asking, setAsking] = useState(false)
  const onClose = (): void => setAsking(false)
  const onConfirm = (): void => {
    onClose()
    save.mutate(changes)
  }
  const button = (
    <Button type="submit" variant="primary" busy={save.isPending}>
      Save changes
    </Button>
  )
  return (
    <Card title={title} description={description}>
      <CardBody>
        <Form onSubmit={() => (confirm ? setAsking(true) : save.mutate(changes))} error={save.error} actions={button}>
          {children}
        </Form>
        {asking && confirm?.({ onConfirm, onClose })}
      </CardBody>
    </Card>
  )
}
