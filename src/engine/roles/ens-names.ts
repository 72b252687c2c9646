// ENS names are looked up behind the reply, so that they can neither delay nor fail it.
import { addressesOn } from '../../access/ethereum/ledger.ts'
import type { Chain } from '../../chain/chains.ts'
import { isFuture } from '../../util/duration.ts'
import { type Engine, runInBackground } from '../core/engine.ts'
import { isOutage } from '../core/single-flight.ts'
import type { UserRecord } from '../core/store/users.ts'

const MAX_BACKGROUND_TASKS = 50

/** The user with the name last found, which this refreshes in the background when it is due. */
export function withEnsName(engine: Engine, user: UserRecord): UserRecord {
  const { config, chains, backgroundTasks } = engine
  const mainnet = config.ensEnabled && chains.get(1)
  if (!mainnet) return user.ensName === null ? user : { ...user, ensName: null }
  if (isDue(engine, user) && backgroundTasks.size < MAX_BACKGROUND_TASKS) {
    const refreshing = engine.singleFlight(`name ${user.id}`, () => refreshName(engine, mainnet, user.id))
    runInBackground(
      engine,
      refreshing.catch((error: unknown) => isOutage(error) || Promise.reject(error)),
    )
  }
  return user
}

function isDue({ config }: Engine, { ensCheckedAt }: UserRecord): boolean {
  const now = config.now()
  return ensCheckedAt === null || now >= ensCheckedAt + config.recheckPeriod || isFuture(ensCheckedAt, now)
}

async function refreshName(engine: Engine, mainnet: Chain, id: string): Promise<void> {
  const { config, store } = engine
  const user = await store.findUser(id)
  if (!user || !isDue(engine, user)) return
  // The normalisation tables are large, and most servers never need them.
  const { lookUpName } = await import('../../access/ens/names.ts')
  let ensName: string | undefined
  for (const address of addressesOn(1, user.accounts))
    ensName ??= await lookUpName(mainnet, address, config.ensGateways)
  await store.updateUser(id, { ensName: ensName ?? null, ensCheckedAt: config.now() })
}
