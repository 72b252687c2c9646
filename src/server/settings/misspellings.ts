import { distance } from 'fastest-levenshtein'
import { misconfigured } from '../../engine/core/config.ts'
import { printable } from '../../errors.ts'
import type { Findings } from './findings.ts'
import { type Env, isOurs, VARIABLES } from './variables.ts'

const toKey = (name: string): string =>
  name
    .toUpperCase()
    .replace(/[^A-Z\d]/g, '')
    .replace(/^(?:WALLETGATE)?(?:AUTH)?|(?:FILE|PATH)$/g, '')

/** Without its roles file a server lets everyone in, so that near miss stops the start. Others may be an app's own. */
export function findMisspellings(names: Iterable<string>, env: Env, findings: Findings): void {
  for (const name of names) {
    const meant = isOurs(name) ? undefined : findMeant(name)
    if (meant === undefined || env[meant] !== undefined) continue
    const fault = misconfigured(printable(name), 'is not a setting')
    fault.message += ` Did you mean ${meant}?`
    if (meant === 'ACCESS_RULES') findings.add(fault)
    else findings.warnings.push(fault.message)
  }
}

function findMeant(name: string): string | undefined {
  const key = toKey(name)
  const chainId = /\d+/.exec(key)?.[0]
  const candidates = chainId ? [`RPC_URL_${chainId}`, ...VARIABLES] : VARIABLES
  return candidates.find((variable) => {
    const known = toKey(variable)
    const slips = known.length >= 10 ? 2 : known.length >= 6 ? 1 : 0
    // Words in another order are a near miss too, as in RPC_1_URL.
    return distance(key, known) <= slips || (slips > 0 && [...key].sort().join() === [...known].sort().join())
  })
}
