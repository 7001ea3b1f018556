// Lists the API's route files, so that adding one is all that it takes to be in the OpenAPI document.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { ROOT } from './shell.mjs'

const DOCUMENT = '/api/openapi.json'

/**
 * @param {string} path
 * @param {string[]} lines
 * @returns {void}
 */
function write(path, lines) {
  mkdirSync(dirname(join(ROOT, path)), { recursive: true })
  writeFileSync(join(ROOT, path), `// Written by bin/setup/routes.mjs.\n${lines.join('\n')}\n`)
}

/**
 * @param {string} file Below app/api.
 * @returns {{ path: string, module: string, verbs: string[] }}
 */
function describe(file) {
  const source = readFileSync(join(ROOT, 'app/api', file), 'utf8')
  return {
    path: `/api/${dirname(file).replaceAll('[', '{').replaceAll(']', '}')}`,
    module: `@/app/api/${dirname(file)}/route`,
    verbs: source.match(/(?<=^export const )(GET|POST|PUT|PATCH|DELETE)\b/gm) ?? [],
  }
}

/** @returns {void} */
export function listRoutes() {
  const routes = readdirSync(join(ROOT, 'app/api'), { recursive: true, encoding: 'utf8' })
    .map((file) => file.replaceAll('\\', '/'))
    .filter((file) => file.endsWith('/route.ts') && !file.includes('[...'))
    .map(describe)
    // A brace sorts after letters, so a fixed segment comes before a parameter, as in Next's router.
    .sort((a, b) => (a.path < b.path ? -1 : 1))
  const others = routes.filter(({ path }) => path !== DOCUMENT)
  write(`app${DOCUMENT}/generated/routes.ts`, [
    ...others.map(({ module }, index) => `import * as route${index} from '${module}'`),
    `export const ROUTES = {\n${others.map(({ path }, index) => `  '${path}': route${index},\n`).join('')}}`,
  ])
  const verbs = Object.fromEntries(routes.map((route) => [route.path, route.verbs]))
  write('lib/api/generated/verbs.ts', [
    `export const VERBS: Record<string, string[]> = ${JSON.stringify(verbs, null, 2)}`,
  ])
}
