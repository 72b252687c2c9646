import type { Generated } from 'kysely'
import type { AdminKeyRecord } from '../engine/core/store/admin-keys.ts'
import type { ArtifactRecord } from '../engine/core/store/artifacts.ts'
import type { Attempt } from '../engine/core/store/attempts.ts'
import type { AuditRecord } from '../engine/core/store/audit.ts'
import type { TallyOutcome } from '../engine/core/store/brake.ts'
import type { ClientRecord } from '../engine/core/store/clients.ts'
import type { DiscordAccountRecord, DiscordUpdateRecord } from '../engine/core/store/discord.ts'
import type { HandoffRecord } from '../engine/core/store/handoffs.ts'
import type { KeyRecord } from '../engine/core/store/keys.ts'
import type { ConsentRecord, LoginRecord } from '../engine/core/store/logins.ts'
import type { DeliveryRecord } from '../engine/core/store/outbox.ts'
import type { PolicyRecord } from '../engine/core/store/policy.ts'
import type { RulesRecord } from '../engine/core/store/rules.ts'
import type { ProofRecord, SessionRecord } from '../engine/core/store/sessions.ts'
import type { TicketRecord } from '../engine/core/store/tickets.ts'
import type { AccountRecord, RolesRecord, UserRecord } from '../engine/core/store/users.ts'

/** The prefix lets an app keep its own tables in the same database. */
export interface Tables {
  walletgate_migrations: { version: number; appliedAt: number }
  walletgate_attempts: Attempt & { nextChainCheckAt: number }
  walletgate_handoffs: HandoffRecord
  walletgate_users: Omit<UserRecord, 'accounts' | 'grantedRoles' | keyof RolesRecord>
  walletgate_accounts: AccountRecord & { userId: string; position: number; createdAt: number }
  walletgate_invited_users: { userId: string }
  walletgate_granted_roles: { userId: string; role: string }
  walletgate_holdings: Omit<RolesRecord, 'heldRoles'> & { userId: string; heldRoles: string }
  walletgate_held_roles: { userId: string; role: string }
  walletgate_role_tallies: { userId: string; role: string; outcome: TallyOutcome; at: number }
  /** The state of the role sync. */
  walletgate_passes: { id: 1; state: string }
  walletgate_policy: PolicyRecord & { id: 1 }
  walletgate_bans: { accountHash: string; bannedAt: number }
  walletgate_sessions: SessionRecord
  walletgate_proofs: ProofRecord
  walletgate_tickets: TicketRecord
  walletgate_audit: Omit<AuditRecord, 'id'> & { id: Generated<number> }
  walletgate_keys: KeyRecord
  walletgate_admin_keys: AdminKeyRecord
  walletgate_rules: RulesRecord
  walletgate_clients: ClientRecord
  walletgate_removed_clients: { id: string }
  walletgate_consents: ConsentRecord
  walletgate_logins: LoginRecord
  walletgate_artifacts: ArtifactRecord
  walletgate_discord_accounts: DiscordAccountRecord
  walletgate_discord_updates: DiscordUpdateRecord
  walletgate_discord_mappings: { guildId: string; roles: string; changedAt: number }
  walletgate_outbox: Omit<DeliveryRecord, 'id'> & { id: Generated<number> }
}
