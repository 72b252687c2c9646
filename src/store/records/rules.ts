import { sql as raw } from 'kysely'
import type { RuleOperations } from '../../engine/core/store/rules.ts'
import { compile, type Database } from '../database.ts'
import { auditStep } from './audit.ts'

export function ruleOperations(database: Database): RuleOperations {
  const { sql, all, write } = database
  const audit = auditStep(database)
  return {
    findRules: async () => (await all(compile(sql.selectFrom('walletgate_rules').select(['version', 'json']))))[0],

    saveRules: (rules, detail, stamp) =>
      write(async (transaction) => {
        transaction.lock('rules')
        const [current] = await transaction.all(compile(sql.selectFrom('walletgate_rules').select('version')))
        if (rules.version !== (current?.version ?? 0) + 1) return false
        transaction.send(compile(sql.deleteFrom('walletgate_rules')))
        transaction.send(compile(sql.insertInto('walletgate_rules').values(rules)))
        audit(transaction, { ...stamp, event: 'rules_changed', detail })
        return true
      }),

    async sampleUsers(size) {
      const users = sql.selectFrom('walletgate_users').where('disabledAt', 'is', null)
      const drawn = await all(compile(users.select('id').orderBy(raw`random()`).limit(size)))
      const [counted] = await all(compile(users.select((row) => row.fn.countAll<number>().as('total'))))
      return { ids: drawn.map(({ id }) => id), total: counted?.total ?? 0 }
    },
  }
}
