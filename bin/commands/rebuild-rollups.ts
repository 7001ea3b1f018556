import { parseArgs } from 'node:util'
import { withDatabase } from '@/bin/with-database'
import { rebuildRollups } from '@/lib/analytics/rollups'
import { SetupError } from '@/lib/platform/config'
import { db } from '@/lib/platform/database'

export const help = `Usage: farebox rebuild-rollups [--project <id>] [--json]

Makes the analytics of every project, or of one, anew from the ledger. Payments go on meanwhile, and the
figures and lists of the dashboard stand still until it is done.`

export async function run(args: string[]): Promise<void> {
  const { values } = parseArgs({ args, options: { project: { type: 'string' }, json: { type: 'boolean' } } })
  await withDatabase(async () => {
    const ids = (await db().project.findMany({ where: { id: values.project }, select: { id: true } })).map(
      ({ id }) => id,
    )
    if (values.project && ids.length === 0) throw new SetupError(`There is no project ${values.project}.`)
    for (const id of ids) await rebuildRollups(id)
    console.log(
      values.json
        ? JSON.stringify({ projectIds: ids })
        : `Rebuilt the rollups of ${ids.length} project${ids.length === 1 ? '' : 's'}.`,
    )
  })
}
