import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, dirname, join } from 'node:path'

/**
 * Compiles each contract of a file into `generated/<contract>.json` beside it.
 * @param {string} path
 * @returns {number} An exit code.
 */
export function compileSolidity(path) {
  const solc = createRequire(import.meta.url)('solc')
  const name = basename(path)
  const outputSelection = { '*': { '*': ['abi', 'evm.bytecode.object', 'evm.deployedBytecode.object'] } }
  const settings = { optimizer: { enabled: true }, evmVersion: 'cancun', outputSelection }
  const input = { language: 'Solidity', sources: { [name]: { content: readFileSync(path, 'utf8') } }, settings }
  const { contracts, errors = [] } = JSON.parse(solc.compile(JSON.stringify(input)))
  if (!contracts) {
    for (const error of errors) console.error(error.formattedMessage)
    return 1
  }
  const folder = join(dirname(path), 'generated')
  mkdirSync(folder, { recursive: true })
  for (const [contract, { abi, evm }] of Object.entries(contracts[name])) {
    const artifact = { abi, code: `0x${evm.bytecode.object}`, deployedCode: `0x${evm.deployedBytecode.object}` }
    writeFileSync(join(folder, `${contract}.json`), JSON.stringify(artifact))
  }
  return 0
}
