// What a mint of the Token or Token-2022 program says about showing its amounts.
import { base64 } from '@scure/base'

export interface AccountInfo {
  owner: string
  data: [base64: string, encoding: string]
}

export interface Mint {
  decimals: number
  /** From stored units to those that a wallet shows, at a time in seconds. Most mints have no need of it. */
  scale: ((units: bigint, now: number) => bigint) | undefined
}

const TOKEN_PROGRAMS = ['TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA', 'TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb']
// Token-2022 pads a mint to the size of a token account, and adds a byte that tells them apart, and then its extensions.
const LAYOUT = { decimals: 44, plainSize: 82, type: 165, extensions: 166, authoritySize: 32 }
const MINT_TYPE = 1
const EXTENSIONS = { interest: 10, scaledAmount: 25 }
const YEAR_SECONDS = 365.24 * 86_400

export function viewOf({ data }: AccountInfo): DataView {
  return new DataView(Uint8Array.from(base64.decode(data[0])).buffer)
}

export function readMint(account: AccountInfo | null): Mint | undefined {
  if (account === null || !TOKEN_PROGRAMS.includes(account.owner)) return undefined
  const data = viewOf(account)
  const isExtended = data.byteLength > LAYOUT.type && data.getUint8(LAYOUT.type) === MINT_TYPE
  if (!isExtended && data.byteLength !== LAYOUT.plainSize) return undefined
  return { decimals: data.getUint8(LAYOUT.decimals), scale: findScale(data) }
}

/** The program works both out in floating point, and so must we, to get what it gets. */
function findScale(mint: DataView): Mint['scale'] {
  for (let at = LAYOUT.extensions; at + 4 <= mint.byteLength; at += 4 + mint.getUint16(at + 2, true)) {
    const fields = (): DataView => new DataView(mint.buffer, at + 4 + LAYOUT.authoritySize)
    const type = mint.getUint16(at, true)
    if (type === EXTENSIONS.scaledAmount) return readMultiplier(fields())
    if (type === EXTENSIONS.interest) return readInterest(fields())
  }
  return undefined
}

function readMultiplier(fields: DataView): Mint['scale'] {
  const [current, changesAt, next] = [fields.getFloat64(0, true), timeAt(fields, 8), fields.getFloat64(16, true)]
  return (units, now) => toUnits(Math.trunc(Number(units) * (now >= changesAt ? next : current)))
}

/** Rates are in hundredths of a percent a year, compounded continuously. */
function readInterest(fields: DataView): Mint['scale'] {
  const [madeAt, earlierRate] = [timeAt(fields, 0), fields.getInt16(8, true)]
  const [changedAt, rate] = [timeAt(fields, 10), fields.getInt16(18, true)]
  return (units, now) => {
    const exponent = (earlierRate * (changedAt - madeAt) + rate * (now - changedAt)) / YEAR_SECONDS / 10_000
    return toUnits(Math.round(Number(units) * Math.exp(exponent)))
  }
}

function timeAt(data: DataView, offset: number): number {
  return Number(data.getBigInt64(offset, true))
}

function toUnits(amount: number): bigint {
  return BigInt(Math.min(amount, Number.MAX_VALUE))
}
