// ENS names are looked up behind the reply, so that they can neither delay nor fail it.
import { addressesOn } from '../../access/balances.ts'
import type { Chain } from '../../chain/chains.ts'
import { addChore, type Engine } from '../core/engine.ts'
import { isOutage } from '../core/single-flight.ts'
import type { UserRecord } from '../core/store/users.ts'

const MAX_CHORES = 50

/** The user with the name last found, which this refreshes in the background when it is due. */
export function withEnsName(engine: Engine, user: UserRecord): UserRecord {
  const { config, chains, chores } = engine
  const mainnet = config.ensEnabled && chains.get(1)
  if (!mainnet) return user.ensName === null ? user : { ...user, ensName: null }
  if (isDue(engine, user) && chores.size < MAX_CHORES) {
    const refreshing = engine.refresh(`name ${user.id}`, () => refreshName(engine, mainnet, user.id))
    addChore(
      engine,
      refreshing.catch((error: unknown) => isOutage(error) || Promise.reject(error)),
    )
  }
  return user
}

function isDue({ config }: Engine, { ensCheckedAt }: UserRecord): boolean {
  return ensCheckedAt === null || config.now() >= ensCheckedAt + config.recheckPeriod
}

async function refreshName(engine: Engine, mainnet: Chain, id: string): Promise<void> {
  const { config, records } = engine
  const user = await records.findUser({ id })
  if (!user || !isDue(engine, user)) return
  // The normalisation tables are large, and most servers never need them.
  const { lookUpName } = await import('../../access/ens.ts')
  let ensName: string | undefined
  for (const address of addressesOn(1, user.accounts)) ensName ??= await lookUpName(mainnet, address)
  await records.updateUser(id, { ensName: ensName ?? null, ensCheckedAt: config.now() })
}
