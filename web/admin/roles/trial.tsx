import { type ReactElement, useState } from 'react'
import type { AccessRules } from '../../../src/access/rules.ts'
import type { RulesTrial } from '../../../src/engine/admin/rules.ts'
import { useWalletgate } from '../../../src/ui/context.tsx'
import { Failure } from '../../shared/actions.tsx'
import { Field, Form } from '../../shared/form.tsx'
import { Section } from '../../shared/parts.tsx'
import { useAction } from '../../shared/use-action.ts'
import { ruleOf } from './rule-shapes.ts'
import { RuleWords } from './words.tsx'

/** Says which roles an address has, and what the others would take. */
export function Trial({ rules, isDraft }: { rules: AccessRules; isDraft: boolean }): ReactElement {
  const { request } = useWalletgate()
  const { error, run } = useAction()
  const [tried, setTried] = useState<{ rules: AccessRules } & RulesTrial>()
  async function attempt(account: string): Promise<void> {
    setTried(undefined)
    setTried({ rules, ...(await request<RulesTrial>('POST', '/admin/rules/try', { rules, account })) })
  }
  return (
    <Section
      title="Try an address"
      about={`See which roles a wallet gets${isDraft ? ' with your unsaved changes' : ''}, and why. It need not be a user.`}
    >
      <Form onSubmit={(read) => run(() => attempt(read('account')))}>
        <div className="row inline">
          <Field label="Wallet address" name="account" className="mono" required onChange={() => setTried(undefined)} />
          <button type="submit">Try</button>
        </div>
      </Form>
      <Failure error={error} />
      {tried?.rules === rules && <Verdicts {...tried} />}
    </Section>
  )
}

function Verdicts({ rules, roles, missing, granted, isBanned }: { rules: AccessRules } & RulesTrial): ReactElement {
  const gate = rules.require
  return (
    <div className="stack" role="status">
      {isBanned && <strong>It is banned, so it is refused whatever its roles.</strong>}
      {gate !== undefined && !isBanned && (
        <strong>
          {roles.includes(gate)
            ? 'It has the role that signing in takes.'
            : `It is refused at sign-in, without ${gate}.`}
        </strong>
      )}
      <ul className="rows">
        {roles.map((name) => {
          const rule = granted.includes(name) ? undefined : ruleOf(rules, name)
          return (
            <li key={name}>
              <div>
                <strong>{name}</strong>
                <p className="muted">It has {rule ? <RuleWords rule={rule} /> : 'a grant from an admin'}.</p>
              </div>
              <span className="badge good">Yes</span>
            </li>
          )
        })}
        {Object.entries(missing).map(([name, lack]) => (
          <li key={name}>
            <div>
              <strong>{name}</strong>
              <p className="muted">It lacks {lack}.</p>
            </div>
            <span className="badge bad">No</span>
          </li>
        ))}
      </ul>
    </div>
  )
}
