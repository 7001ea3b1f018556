import { open, readFile, rename } from 'node:fs/promises'
import { dirname } from 'node:path'
import { codeOf } from './errors'

export function readIfThere(path: string): Promise<string | undefined> {
  return readFile(path, 'utf8').catch((error) => {
    if (codeOf(error) !== 'ENOENT') throw error
    return undefined
  })
}

/** Replaces a file so that a crash leaves the old content or the new, never a part. Only its owner can read it. */
export async function writeDurably(path: string, content: string | Buffer): Promise<void> {
  const file = await open(`${path}.new`, 'w', 0o600)
  await file.writeFile(content)
  await file.sync()
  await file.close()
  await rename(`${path}.new`, path)
  if (process.platform === 'win32') return
  const folder = await open(dirname(path))
  await folder.sync()
  await folder.close()
}
