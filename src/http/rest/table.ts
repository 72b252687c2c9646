import { ACCESS_TOKEN_ROUTES } from './access-tokens.ts'
import { ADMIN_CLIENT_ROUTES } from './admin/clients.ts'
import { ADMIN_ROLE_ROUTES } from './admin/roles.ts'
import { ADMIN_RULE_ROUTES } from './admin/rules.ts'
import { ADMIN_SITE_ROUTES } from './admin/site.ts'
import { ADMIN_USER_ROUTES } from './admin/users.ts'
import { CHECK_ROUTES } from './check.ts'
import { HANDOFF_ROUTES } from './handoffs.ts'
import { SESSION_ROUTES } from './sessions.ts'
import { SIGN_IN_ROUTES } from './sign-in.ts'
import { TICKET_ROUTES } from './tickets.ts'
import { USER_ROUTES } from './users.ts'

/** Every route under `basePath`. */
export const REST_ROUTES = [
  ...SIGN_IN_ROUTES,
  ...HANDOFF_ROUTES,
  ...TICKET_ROUTES,
  ...SESSION_ROUTES,
  ...USER_ROUTES,
  ...CHECK_ROUTES,
  ...ACCESS_TOKEN_ROUTES,
  ...ADMIN_USER_ROUTES,
  ...ADMIN_SITE_ROUTES,
  ...ADMIN_CLIENT_ROUTES,
  ...ADMIN_ROLE_ROUTES,
  ...ADMIN_RULE_ROUTES,
]
