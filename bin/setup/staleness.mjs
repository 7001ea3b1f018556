import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { ROOT } from './shell.mjs'

const LOCK = join(ROOT, '.build-lock')

/**
 * A hash of the files at and below these paths, tests and generated files apart.
 * @param {string[]} paths
 * @returns {string}
 */
function hashOf(paths) {
  const hash = createHash('sha256')
  const visit = (/** @type {string} */ path) => {
    const stat = statSync(join(ROOT, path), { throwIfNoEntry: false })
    if (!stat || /\/generated$|\.test\.ts$/.test(path)) return
    if (stat.isFile()) hash.update(`${path}\0`).update(readFileSync(join(ROOT, path)))
    else for (const name of readdirSync(join(ROOT, path)).sort()) visit(`${path}/${name}`)
  }
  paths.forEach(visit)
  return hash.digest('hex')
}

/** @returns {boolean} */
function lockIsAbandoned() {
  try {
    const pid = Number(readFileSync(LOCK, 'utf8'))
    if (pid === process.pid) return true
    // An empty file is one that its owner is just writing.
    return pid > 0 && !process.kill(pid, 0)
  } catch (error) {
    return /** @type {{ code?: string }} */ (error).code === 'ESRCH'
  }
}

/**
 * Runs `work` if `isFresh` says no. Copies that start together from one checkout take turns, and build once.
 * @param {() => boolean} isFresh
 * @param {() => Promise<void>} work
 * @returns {Promise<void>}
 */
export async function unlessFresh(isFresh, work) {
  if (isFresh()) return
  for (;;) {
    try {
      writeFileSync(LOCK, String(process.pid), { flag: 'wx' })
      break
    } catch (error) {
      if (/** @type {{ code?: string }} */ (error).code !== 'EEXIST') throw error
      if (lockIsAbandoned()) rmSync(LOCK, { force: true })
      else await sleep(200)
    }
  }
  try {
    if (!isFresh()) await work()
  } finally {
    rmSync(LOCK, { force: true })
  }
}

/**
 * Runs `work` when the sources differ from those that it last ran on.
 * @param {string} stampPath Beside the output, so that deleting that brings a rebuild.
 * @param {string[]} sources
 * @param {() => Promise<void>} work
 * @returns {Promise<void>}
 */
export function whenChanged(stampPath, sources, work) {
  const stamp = join(ROOT, stampPath)
  const hash = hashOf(['package-lock.json', ...sources])
  return unlessFresh(
    () => existsSync(stamp) && readFileSync(stamp, 'utf8') === hash,
    async () => {
      rmSync(stamp, { force: true })
      await work()
      mkdirSync(dirname(stamp), { recursive: true })
      writeFileSync(stamp, hash)
    },
  )
}

/**
 * Whether every package of a folder's lockfile is installed at its version.
 * @param {string} folder
 * @returns {boolean}
 */
export function isInstalled(folder) {
  /** @type {(file: string) => Record<string, { version?: string, optional?: boolean, devOptional?: boolean }>} */
  const packagesIn = (file) => JSON.parse(readFileSync(join(ROOT, folder, file), 'utf8')).packages
  if (!existsSync(join(ROOT, folder, 'node_modules/.package-lock.json'))) return false
  const installed = packagesIn('node_modules/.package-lock.json')
  return Object.entries(packagesIn('package-lock.json')).every(
    ([path, wanted]) => path === '' || (installed[path] ? installed[path].version === wanted.version : wanted.optional),
  )
}
