// A model chain behind two endpoints. It knows who held what at each block, and every sure answer that it has given.
import { DAY, SECOND } from './clock.ts'
import type { Call, Network, Reply } from './network.ts'

/** `pass` is a collection, `crown` one NFT, `coin` the native coin, and `typo` a collection that nobody here holds. */
export type Asset = 'pass' | 'crown' | 'coin' | 'typo'
export const CONTRACTS = { pass: `0x${'1'.repeat(40)}`, crown: `0x${'2'.repeat(40)}`, typo: `0x${'3'.repeat(40)}` }

/** Entries such as `pass 0x…`. */
type State = ReadonlySet<string>

interface Block {
  number: number
  madeAt: number
  state: State
}

export interface Answer {
  isHeld: boolean
  /** When its block was made. */
  asOf: number
  heardAt: number
  heardBy: number
}

/** What is wrong with an endpoint. */
export interface Flaws {
  isDown?: boolean
  /** Stands in for the outcome of each read, or for that of one wallet's. */
  garbles?: { outcome: object; wallet?: string }
  givesZeros?: boolean
  /** How many times it will give a height that is far too high. It serves that height as its newest. */
  falseHeights?: number
  lagsBy?: number
  stoppedAt?: number
  callsPerSecond?: number
}

const BLOCK_TIME = 4 * SECOND
const FALSE_LEAD = 5_000_000
const NO_BLOCK = { error: { code: -32_000, message: 'header not found' } }
const TOO_MANY = { jsonrpc: '2.0', id: null, error: { code: -32_005, message: 'rate limit exceeded' } }

const hex = (value: number | bigint) => `0x${value.toString(16)}`
const word = (value: number | bigint) => `0x${value.toString(16).padStart(64, '0')}`

export function createChain(id: number, network: Network, wallets: string[], firstState: State) {
  let blocks: Block[] = [{ number: 100_000, madeAt: Date.now(), state: firstState }]
  const answers = new Map<string, Answer[]>()

  function head() {
    for (let last = blocks.at(-1); last.madeAt + BLOCK_TIME <= Date.now(); last = blocks.at(-1))
      blocks.push({ ...last, number: last.number + 1, madeAt: last.madeAt + BLOCK_TIME })
    return blocks.at(-1)
  }

  function blockAt(number: number): Block {
    const [first] = blocks
    const offset = number - first.number
    return blocks[offset] ?? { ...first, number, madeAt: first.madeAt + offset * BLOCK_TIME }
  }

  function createEndpoint(name: string) {
    const endpoint = { host: `${name}.chain-${id}.invalid`, flaws: {} as Flaws }
    let quota = { second: 0, used: 0 }

    function newest() {
      const { lagsBy = 0, stoppedAt = Date.now() } = endpoint.flaws
      head()
      return blocks.findLast(({ madeAt }) => madeAt <= stoppedAt - lagsBy) ?? blocks[0]
    }

    function find(tag: string) {
      const top = newest()
      const number = tag === 'earliest' ? 0 : Number(tag)
      if (Number.isNaN(number)) return top
      return number <= top.number ? blockAt(number) : undefined
    }

    /** Gives the outcome, and adds to `told` what a reader may be sure of by it. */
    function read(asset: Asset, wallet: string | undefined, tag: string, told: [string, boolean, number][]) {
      const { garbles, givesZeros, falseHeights } = endpoint.flaws
      const block = find(tag) ?? (falseHeights !== undefined && Number(tag) > FALSE_LEAD && newest())
      if (!block) return NO_BLOCK
      if (garbles && (!garbles.wallet || garbles.wallet === wallet)) return garbles.outcome
      const holds = (each: string) => block.state.has(`${asset} ${each}`) && !(givesZeros && wallet)
      // A node that has stood still for a day says nothing sure about today.
      if (block.madeAt > Date.now() - DAY)
        for (const each of wallet ? [wallet] : wallets) told.push([`${asset} ${each}`, holds(each), block.madeAt])
      if (asset === 'crown') return { result: word(BigInt(wallets.find(holds))) }
      return { result: asset === 'coin' ? hex(holds(wallet) ? 10n ** 18n : 0) : word(Number(holds(wallet))) }
    }

    function answer({ method, params: [subject, tag] = [] }, told) {
      const { flaws } = endpoint
      switch (method) {
        case 'eth_chainId':
          return { result: hex(id) }
        case 'eth_syncing':
          return { result: false }
        case 'eth_blockNumber':
          if (!flaws.falseHeights) return { result: hex(newest().number) }
          flaws.falseHeights--
          return { result: hex(newest().number + FALSE_LEAD) }
        case 'eth_getBlockByNumber': {
          const block = find(subject)
          if (!block) return { result: null }
          const { number, madeAt } = block
          return { result: { number: hex(number), hash: word(madeAt), timestamp: hex(Math.floor(madeAt / SECOND)) } }
        }
        case 'eth_getCode':
          return { result: Object.values(CONTRACTS).includes(subject.toLowerCase()) ? '0x6080' : '0x' }
        case 'eth_getBalance':
          return read('coin', subject.toLowerCase(), tag, told)
        case 'eth_call': {
          const asset = Object.keys(CONTRACTS).find((each) => CONTRACTS[each] === subject.to?.toLowerCase()) as Asset
          if (!asset) return { result: '0x' }
          if (subject.data.startsWith('0x70a08231')) return read(asset, `0x${subject.data.slice(-40)}`, tag, told)
          if (subject.data.startsWith('0x6352211e')) return read(asset, undefined, tag, told)
          return { error: { code: 3, message: 'execution reverted', data: '0x' } }
        }
        default:
          return { error: { code: -32_601, message: 'no such method' } }
      }
    }

    /** A batch that does not fit is refused whole. */
    function isOverQuota(calls: number) {
      const second = Math.floor(Date.now() / SECOND)
      if (quota.second !== second) quota = { second, used: 0 }
      if (quota.used + calls > (endpoint.flaws.callsPerSecond ?? Infinity)) return true
      quota.used += calls
      return false
    }

    network.hosts.set(endpoint.host, ({ caller, body }: Call): Reply => {
      const request = JSON.parse(body)
      if (endpoint.flaws.isDown) return { status: 503 }
      if (isOverQuota(request.length ?? 1)) return { status: 429, json: TOO_MANY }
      const told = []
      const reply = (each) => ({ jsonrpc: '2.0', id: each.id, ...answer(each, told) })
      function onHeard() {
        for (const [key, isHeld, asOf] of told) {
          if (!answers.has(key)) answers.set(key, [])
          answers.get(key).push({ isHeld, asOf, heardAt: Date.now(), heardBy: caller })
        }
      }
      return { json: Array.isArray(request) ? request.map(reply) : reply(request), onHeard }
    })
    return endpoint
  }

  return {
    id,
    endpoints: [createEndpoint('first'), createEndpoint('second')],
    holds: (asset: Asset, wallet: string) => head().state.has(`${asset} ${wallet}`),
    hasHeldSince(asset: Asset, wallet: string, time: number) {
      const from = blocks.findLastIndex(({ madeAt }) => madeAt < time)
      return blocks.slice(Math.max(0, from)).some(({ state }) => state.has(`${asset} ${wallet}`))
    },
    answersAbout: (asset: Asset, wallet: string) => answers.get(`${asset} ${wallet}`) ?? [],

    /** Makes a block at once, in which `sellers` have lost the asset and `buyers` have got it. */
    trade(asset: Asset, sellers: string[], buyers: string[]) {
      const state = new Set(head().state)
      for (const wallet of sellers) state.delete(`${asset} ${wallet}`)
      for (const wallet of buyers) state.add(`${asset} ${wallet}`)
      blocks.push({ number: head().number + 1, madeAt: Date.now(), state })
    },

    /** Starts again from a low block, with the same holders. */
    reset() {
      blocks = blocks.map((block, index) => ({ ...block, number: index - blocks.length + 6 }))
    },
  }
}
