import { rmSync } from 'node:fs'
import { mkdir, rm, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { processStamp, waitUntil } from '@/lib/platform/child'
import { SetupError } from '@/lib/platform/config'
import { codeOf } from '@/lib/platform/errors'
import { readIfThere, writeDurably } from '@/lib/platform/files'
import { randomHex } from '@/lib/platform/ids'

/** The process that runs on this folder, if one does. */
export async function ownerOf(dataDir: string): Promise<number | undefined> {
  const [pid, stamp] = (await readIfThere(join(dataDir, 'farebox.pid')))?.trim().split('\n') ?? []
  return stamp && processStamp(Number(pid)) === stamp ? Number(pid) : undefined
}

/** Creates the folder and keeps other copies out of it until this process ends. */
export async function claimDataDir(dataDir: string): Promise<void> {
  const lock = join(dataDir, 'farebox.pid')
  try {
    await mkdir(dataDir, { recursive: true })
    // A copy that was just killed takes a moment to go.
    if (!(await waitUntil(async () => !(await ownerOf(dataDir)), 1000))) {
      throw new SetupError(`DATA_DIR ${dataDir} is in use by another Farebox (process ${await ownerOf(dataDir)}).`)
    }
    await rm(lock, { force: true })
    await writeFile(lock, `${process.pid}\n${processStamp(process.pid)}\n`, { flag: 'wx' })
  } catch (error) {
    if (error instanceof SetupError) throw error
    throw new SetupError(`Bad setting: DATA_DIR ${dataDir} cannot be written (${codeOf(error)}).`)
  }
  process.once('exit', () => rmSync(lock, { force: true }))
}

/** A secret that is made on the first start and kept. */
export async function storedSecret(dataDir: string, name: string): Promise<string> {
  const path = join(dataDir, name)
  const stored = (await readIfThere(path))?.trim()
  if (stored) return stored
  const secret = randomHex(32)
  await writeDurably(path, `${secret}\n`)
  return secret
}
