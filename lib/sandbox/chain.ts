import { existsSync } from 'node:fs'
import { type FileHandle, mkdir, open } from 'node:fs/promises'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { type Hex, keccak256, stringToBytes, toHex } from 'viem'
import { privateKeyToAccount } from 'viem/accounts'
import { readIfThere, writeDurably } from '@/lib/platform/files'
import { chainIdOf, defaultToken, SANDBOX_NETWORK } from '@/lib/rails/networks'
import { type Anvil, RpcError, startAnvil } from './anvil'
import token from './generated/Token.json'

/** Pays gas for the facilitator and the faucet. Its key is no secret, and it holds sandbox money only. */
export const OPERATOR = privateKeyToAccount(keccak256(stringToBytes('farebox sandbox operator')))
export const SANDBOX_TOKEN = defaultToken(SANDBOX_NETWORK)

const SNAPSHOT_EVERY_BLOCKS = 500
const READS =
  /^(net_version|eth_(chainId|blockNumber|call|estimateGas|gasPrice|maxPriorityFeePerGas|feeHistory|get(Balance|Code|StorageAt|Logs|BlockBy(Hash|Number)|Transaction(ByHash|Count|Receipt))))$/
const READS_THE_TIME = /^eth_(call|estimateGas|getBlockByNumber)$/

/** One block: its number, its time, and its transaction if it has one. */
interface Entry {
  block: number
  time: number
  raw?: Hex
}

/** Runs tasks one after another. */
export function inTurn(): <T>(task: () => Promise<T>) => Promise<T> {
  let last: Promise<unknown> = Promise.resolve()
  return (task) => {
    const result = last.then(task)
    last = result.catch(() => {})
    return result
  }
}

/**
 * The sandbox's chain. anvil keeps it in memory and saves it only now and then, so a crash would undo
 * transfers that the ledger has recorded. Here every block goes to a journal on disk before it is
 * mined, and a start replays the journal over the last snapshot.
 */
export class Chain {
  private readonly turn = inTurn()
  private head = { block: 0, time: 0 }
  private unsaved = 0

  private constructor(
    private readonly anvil: Anvil,
    private readonly snapshotPath: string,
    private readonly journal: FileHandle,
  ) {}

  static async start(folder: string): Promise<Chain> {
    await mkdir(folder, { recursive: true, mode: 0o700 })
    const [snapshotPath, journalPath] = [join(folder, 'snapshot.json'), join(folder, 'journal.jsonl')]
    const saved = existsSync(snapshotPath)
    const anvil = await startAnvil(folder, [
      ...['--chain-id', String(chainIdOf(SANDBOX_NETWORK)), '--accounts', '0', '--no-mining'],
      ...['--prune-history', '64', '--base-fee', '0'],
      ...(saved ? ['--load-state', snapshotPath] : []),
    ])
    const chain = new Chain(anvil, snapshotPath, await open(journalPath, 'a', 0o600))
    const head = await anvil.rpc<{ number: Hex; timestamp: Hex }>('eth_getBlockByNumber', ['latest', false])
    chain.head = { block: Number(head.number), time: Number(head.timestamp) }
    await (saved ? chain.replay((await readIfThere(journalPath)) ?? '') : chain.create())
    return chain
  }

  /** Settles if anvil dies. */
  get exited(): Promise<void> {
    return this.anvil.child.exited
  }

  /** Standard reads and signed transactions. anvil's own methods could rewrite the chain, and are refused. */
  async request(method: string, params: unknown): Promise<unknown> {
    if (method === 'eth_sendRawTransaction')
      return this.turn(() => this.append((params as Hex[] | undefined)?.[0] ?? '0x'))
    if (!READS.test(method)) throw new RpcError(-32601, 'The sandbox does not offer this method.')
    // Authorizations start and expire by the time of the newest block, so that must keep up with the clock.
    const stale = (): boolean => this.head.time < Math.floor(Date.now() / 1000) - 1
    if (READS_THE_TIME.test(method) && stale()) await this.turn(async () => stale() && this.append())
    return this.anvil.rpc(method, params)
  }

  async stop(): Promise<void> {
    await this.turn(async () => {
      if (this.unsaved > 0 && this.anvil.child.running) await this.snapshot()
      await this.anvil.child.stop()
      await this.journal.close()
    })
  }

  private async create(): Promise<void> {
    await this.anvil.rpc('anvil_setCode', [SANDBOX_TOKEN.asset, token.deployedCode])
    await this.anvil.rpc('anvil_setBalance', [OPERATOR.address, toHex(10n ** 30n)])
    await this.append()
    await this.snapshot()
  }

  private async replay(journal: string): Promise<void> {
    if (journal === '') return
    // anvil starts at the present, and would refuse blocks from before it.
    await this.anvil.rpc('evm_setTime', [this.head.time])
    // A last line with no line break was cut by a crash, before its block was mined.
    for (const entry of journal
      .split('\n')
      .slice(0, -1)
      .map((line): Entry => JSON.parse(line))) {
      if (entry.block <= this.head.block) continue
      // A transaction that waited for an earlier nonce is not in a snapshot, so a later one may be refused now.
      if (entry.raw) await this.anvil.rpc('eth_sendRawTransaction', [entry.raw]).catch(() => {})
      await this.mine(entry)
    }
    await this.snapshot()
  }

  private async append(raw?: Hex): Promise<Hex | undefined> {
    const hash = raw && (await this.anvil.rpc<Hex>('eth_sendRawTransaction', [raw]))
    const entry = { block: this.head.block + 1, time: Math.max(this.head.time, Math.floor(Date.now() / 1000)), raw }
    await this.journal.appendFile(`${JSON.stringify(entry)}\n`)
    await this.journal.datasync()
    await this.mine(entry)
    if (++this.unsaved >= SNAPSHOT_EVERY_BLOCKS) await this.snapshot()
    return hash
  }

  private async mine({ block, time }: Entry): Promise<void> {
    await this.anvil.rpc('evm_mine', [{ timestamp: time }])
    this.head = { block, time }
  }

  private async snapshot(): Promise<void> {
    const state = await this.anvil.rpc<Hex>('anvil_dumpState')
    await writeDurably(this.snapshotPath, gunzipSync(Buffer.from(state.slice(2), 'hex')))
    await this.journal.truncate(0)
    this.unsaved = 0
  }
}
