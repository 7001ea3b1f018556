// Builds the checkout page apart from Next, as the fast listener serves it too.
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { ROOT } from './shell.mjs'

const OUT = join(ROOT, 'dist/checkout')
const STAND_INS = './components/checkout/stand-ins.tsx'
const COPIED = {
  'icon.svg': 'app/icon.svg',
  'sans.woff2': 'node_modules/@fontsource-variable/inter/files/inter-latin-wght-normal.woff2',
  'mono.woff2': 'node_modules/@fontsource-variable/jetbrains-mono/files/jetbrains-mono-latin-wght-normal.woff2',
}

/** @returns {Promise<string>} */
async function styles() {
  const require = createRequire(import.meta.url)
  // The plugin's own PostCSS.
  const postcss = createRequire(require.resolve('@tailwindcss/postcss'))('postcss')
  const from = join(ROOT, 'components/checkout/page.css')
  const tailwind = require('@tailwindcss/postcss')({ base: ROOT, optimize: true, transformAssetUrls: false })
  return (await postcss([tailwind]).process(readFileSync(from, 'utf8'), { from })).css
}

/** @returns {Promise<number>} An exit code. */
export async function buildCheckout() {
  const { build } = await import('esbuild')
  await build({
    absWorkingDir: ROOT,
    entryPoints: ['components/checkout/main.tsx'],
    outfile: join(OUT, 'page.js'),
    alias: { 'next/link': STAND_INS, sonner: STAND_INS },
    bundle: true,
    minify: true,
    jsx: 'automatic',
    format: 'esm',
    target: 'es2022',
    logLevel: 'error',
  })
  writeFileSync(join(OUT, 'page.css'), await styles())
  for (const [name, source] of Object.entries(COPIED)) copyFileSync(join(ROOT, source), join(OUT, name))
  return 0
}
