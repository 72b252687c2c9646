import type { ReactElement } from 'react'
import type { DiscordSetup } from '../../src/discord/admin.ts'
import type { Guild } from '../../src/discord/guild.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Alert, CopyButton, Waiting } from '../../src/ui/parts.tsx'
import { Action, LoadFailure, LoadState } from '../shared/actions.tsx'
import { Field, Labelled } from '../shared/form.tsx'
import { Section } from '../shared/parts.tsx'
import { config } from '../shared/site.tsx'
import { useKept } from '../shared/use-kept.ts'
import { useReply } from '../shared/use-reply.ts'
import { countOf, Facts, formatCount, Title, Verbatim } from './parts.tsx'

const ABOUT = 'Members get Discord roles that follow their roles here.'

export function Discord(): ReactElement {
  if (config.hasDiscord) return <Setup />
  return (
    <>
      <Title about={ABOUT}>Discord</Title>
      <Section
        title="It is not set up"
        about="Make an application in Discord's developer portal. Then set DISCORD_CLIENT_ID, DISCORD_CLIENT_SECRET, DISCORD_BOT_TOKEN and DISCORD_GUILD_ID, and restart the server."
      >
        <p>The manual's page docs/discord.md goes through each step.</p>
      </Section>
    </>
  )
}

function Setup(): ReactElement {
  const { request } = useWalletgate()
  const loaded = useReply<DiscordSetup>('/admin/discord')
  const { reply: setup, reload } = loaded

  async function check(): Promise<string> {
    const { mistakes } = await request<DiscordSetup>('GET', '/admin/discord')
    await reload()
    return mistakes.length > 0 ? `Checked: ${countOf(mistakes.length, 'thing')} to fix.` : 'Checked just now.'
  }

  return (
    <>
      <Title about={ABOUT} action={<Action onPress={check}>Check again</Action>}>
        Discord
      </Title>
      <LoadFailure of={loaded} />
      {!setup && !loaded.error && <Waiting>Asking Discord…</Waiting>}
      {setup?.mistakes.map((mistake) => (
        <Alert key={mistake}>{mistake}</Alert>
      ))}
      {setup?.warnings.map((warning) => (
        <p key={warning} className="note">
          {warning}
        </p>
      ))}
      {setup && <Steps setup={setup} reload={reload} />}
    </>
  )
}

function Steps({ setup, reload }: { setup: DiscordSetup; reload(): Promise<void> }): ReactElement {
  const { guild, backlog } = setup
  const facts = {
    'Connected members': formatCount(backlog.connected),
    'Waiting for an update': formatCount(backlog.waiting),
    'Last failure': backlog.lastError,
  }
  return (
    <>
      <Section
        title="The bot"
        about={guild ? `It is in ${guild.name}. It only gives and takes roles.` : 'It only gives and takes roles.'}
      >
        <Copyable label="The redirect URI, to register under OAuth2 in the developer portal" url={setup.redirectUri} />
        <div className="actions">
          <a className="button" href={setup.inviteUrl} target="_blank" rel="noreferrer">
            Invite the bot
          </a>
        </div>
      </Section>
      {guild && <Mapping guild={guild} saved={setup.roles} onSaved={reload} />}
      <Section title="Members" about="Post this one link where only admins can write. The bot never sends a message.">
        <Copyable label="The link to post" url={setup.memberUrl} />
        <Facts facts={facts} />
      </Section>
    </>
  )
}

function Copyable({ label, url }: { label: string; url: string }): ReactElement {
  return (
    <div className="row inline">
      <Field label={label} className="mono" translate="no" readOnly value={url} />
      <CopyButton text={url} label="Copy" />
    </div>
  )
}

interface MappingProps {
  guild: Guild
  saved: DiscordSetup['roles']
  onSaved(): Promise<void>
}

function Mapping({ guild, saved, onSaved }: MappingProps): ReactElement {
  const { request } = useWalletgate()
  const inUse = useReply<{ roles: string[] }>('/admin/role-names')
  const [edits, setEdits] = useKept<[role: string, id: string][]>('Discord roles', [])
  const chosen = new Map([...Object.entries(saved), ...edits])
  const names = [...new Set([...(inUse.reply?.roles ?? []), ...chosen.keys()])].sort()
  const powerful = guild.roles.find(
    ({ id, isAdministrator }) => isAdministrator && edits.some(([role]) => chosen.get(role) === id),
  )
  const outOfReach = guild.canManageRoles ? guild.roles.filter(({ obstacle, isManaged }) => obstacle && !isManaged) : []

  async function save(): Promise<string> {
    const roles = Object.fromEntries([...chosen].filter(([, id]) => id))
    // After a refusal too, so that the role at fault says what has changed in Discord.
    await request('PUT', '/admin/discord/roles', { roles }).finally(onSaved)
    setEdits([])
    return 'The roles are saved.'
  }

  return (
    <Section title="Roles" about="The bot gives and takes only these, and only for members who have connected.">
      <LoadState of={inUse} />
      {inUse.reply && names.length === 0 && <p className="muted">Write a rule or grant a role first.</p>}
      {outOfReach.length > 0 && (
        <p className="note">
          <span>
            The bot can give only roles that are below its own, and these are not:{' '}
            <Verbatim>{outOfReach.map(({ name }) => name).join(', ')}</Verbatim>. To use one, open Discord's Server
            Settings, then Roles, and drag the bot's role above it. Then press Check again.
          </span>
        </p>
      )}
      <div className="row">
        {names.map((role) => (
          <RoleChoice
            key={role}
            label={`${role} gives`}
            guild={guild}
            value={chosen.get(role) ?? ''}
            onChange={(id) => setEdits([...edits, [role, id]])}
          />
        ))}
      </div>
      <div className="actions">
        <Action
          key={powerful?.id}
          className="primary"
          disabled={edits.length === 0}
          warning={
            powerful &&
            `${powerful.name} has the permission Administrator. Whoever qualifies, by buying a token if a rule allows that, can do anything in ${guild.name}.`
          }
          onPress={save}
        >
          Save the roles
        </Action>
        {edits.length > 0 && <span className="muted">Not saved yet</span>}
      </div>
    </Section>
  )
}

interface RoleChoiceProps {
  label: string
  guild: Guild
  value: string
  onChange(id: string): void
}

function RoleChoice({ label, guild, value, onChange }: RoleChoiceProps): ReactElement {
  const found = guild.roles.find(({ id }) => id === value)
  const isDeleted = value !== '' && !found
  const error = isDeleted ? 'This role was deleted in Discord. Choose another, or none.' : found?.obstacle
  return (
    <Labelled label={label} error={error ?? undefined}>
      {(aria) => (
        <select {...aria} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
          <option value="">No Discord role</option>
          {isDeleted && <option value={value}>A role that was deleted</option>}
          {guild.roles
            .filter(({ isManaged }) => !isManaged)
            .map(({ id, name, obstacle }) => (
              <option key={id} value={id} translate="no">
                {obstacle === null ? name : `${name} (the bot cannot give it yet)`}
              </option>
            ))}
        </select>
      )}
    </Labelled>
  )
}
