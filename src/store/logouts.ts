import { type Expression, sql as raw, type SqlBool } from 'kysely'
import { compile, compileRaw, type Sql, type Transaction } from './database.ts'

/** Deletes the logins that meet `condition`, and queues a logout for each whose app takes one. */
export function endLogins(sql: Sql, transaction: Transaction, condition: Expression<SqlBool>, at: number): void {
  // Both are ids of our own making, so they need no escaping.
  const payload = raw`'{"sub":"' || "userId" || '","sid":"' || id || '"}'`
  const time = raw`cast(${at} as bigint)`
  const queue = raw`insert into walletgate_outbox (receiver, payload, "createdAt", tries, "dueAt")
    select "clientId", ${payload}, ${time}, 0, ${time} from walletgate_logins
    where ${condition} and "clientId" in (select id from walletgate_clients where "backchannelLogoutUri" is not null)`
  transaction.send(compileRaw(sql, queue))
  transaction.send(compile(sql.deleteFrom('walletgate_logins').where(condition)))
}
