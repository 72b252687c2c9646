// Supabase grants each new table to the roles of its web API, through which anyone could then write a session.
// Row-level security would also shut out a server whose role is not the owner, so the grants are taken back instead.
import type { Privileges, Statement } from '../database.ts'

const API_ROLES = "('anon', 'authenticated', 'service_role')"
const OURS = "c.relname like 'walletgate\\_%' and c.relkind in ('r', 'S') and pg_table_is_visible(c.oid)"
// Grantee 0 is PUBLIC, which takes in every role.
const EXPOSING_GRANTS = `from pg_class c, aclexplode(c.relacl) g, pg_roles r
  where ${OURS} and r.rolname in ${API_ROLES} and r.rolname <> current_user and g.grantee in (r.oid, 0)`

const FIND_EXPOSURE = `select distinct r.rolname as role ${EXPOSING_GRANTS} order by 1`

const REVOKE = runEach(`select distinct format('revoke all on table %s from %I cascade', c.oid::regclass, r.rolname)
  ${EXPOSING_GRANTS} and pg_has_role(c.relowner, 'usage')`)

// Whoever may write sessions is a server, and needs the tables that a migration has just added too.
const SHARE_WITH_SERVERS = runEach(`select format('grant %s on %s to %I',
    case c.relkind when 'S' then 'usage' else 'select, insert, update, delete' end, c.oid::regclass, r.rolname)
  from pg_class c, pg_class s, aclexplode(s.relacl) g, pg_roles r
  where ${OURS} and pg_has_role(c.relowner, 'usage') and s.oid = 'walletgate_sessions'::regclass
    and g.privilege_type = 'INSERT' and r.oid = g.grantee and r.oid <> c.relowner and r.rolname not in ${API_ROLES}`)

function runEach(query: string): Statement<unknown> {
  return {
    sql: `do $$ declare step text; begin for step in ${query} loop execute step; end loop; end $$`,
    parameters: [],
  }
}

export const privileges: Privileges = {
  async findExposure(reader) {
    return (await reader.all<{ role: string }>({ sql: FIND_EXPOSURE, parameters: [] })).map(({ role }) => role)
  },
  async restrict(transaction, { hasNewTables }) {
    if (hasNewTables) await transaction.run(SHARE_WITH_SERVERS)
    await transaction.run(REVOKE)
  },
}
