import type { Chains } from '../../chain/chains.ts'
import { AuthError } from '../../errors.ts'
import { familyOfMessage, parseAccount } from '../../verify/families.ts'
import type { AuditEntry } from '../core/public-shapes.ts'

export interface AuditReport {
  verified: number
  /** Contract signatures whose chain has no endpoint, or whose endpoint cannot answer for that block. */
  unverifiable: number
  /** Signed rows whose message and signature were blanked when their user was erased, if there are any. */
  erased?: number
  /** `row` counts from 1, in the order given. */
  mismatches: { row: number; reason: string }[]
}

const NO_CHAINS: Chains = new Map()

export async function verifyAudit(
  entries: AsyncIterable<unknown> | Iterable<unknown>,
  chains: Chains,
): Promise<AuditReport> {
  const report: AuditReport = { verified: 0, unverifiable: 0, mismatches: [] }
  let row = 0
  for await (const entry of entries) {
    row++
    try {
      const outcome = await verifyEntry(entry as Partial<AuditEntry> | null, chains)
      if (outcome !== 'unsigned') report[outcome] = (report[outcome] ?? 0) + 1
    } catch (error) {
      if (!(error instanceof AuthError)) throw error
      if (error.code === 'CHAIN_UNAVAILABLE') report.unverifiable++
      else report.mismatches.push({ row, reason: error.message })
    }
  }
  return report
}

async function verifyEntry(
  entry: Partial<AuditEntry> | null,
  chains: Chains,
): Promise<'verified' | 'unverifiable' | 'erased' | 'unsigned'> {
  if (typeof entry?.event !== 'string') throw mismatch('This is not an audit row.')
  const { event, message, signature, blockNumber } = entry
  if (event !== 'sign_in' && event !== 'account_linked' && message == null) return 'unsigned'
  if (entry.erasedAt && (message ?? signature ?? entry.account) == null) return 'erased'
  if (typeof message !== 'string' || typeof signature !== 'string')
    throw mismatch('The message or signature is missing.')

  const family = familyOfMessage(message)
  const { address, chainId } = family.parseMessage(message)
  const claimed = parseAccount(String(entry.account))
  const isContract = claimed.chainId !== 0
  if (claimed.address.toLowerCase() !== address.toLowerCase() || (isContract && claimed.chainId !== chainId)) {
    throw mismatch(`The message is not from ${claimed.account}.`)
  }
  if (isContract && !(Number.isSafeInteger(blockNumber) && Number(blockNumber) >= 0))
    throw mismatch('The block is missing.')
  if (isContract && !chains.has(chainId)) return 'unverifiable'

  const signed = { text: message, signature, address, chainId }
  const proof = await family.prove(signed, isContract ? chains : NO_CHAINS, { blockNumber: blockNumber ?? undefined })
  if (proof.account !== claimed.account) throw mismatch(`The signature was not made by ${claimed.account}.`)
  return 'verified'
}

function mismatch(reason: string): AuthError {
  return new AuthError('INVALID_SIGNATURE', reason)
}
