import { type ReactElement, useState } from 'react'
import type { AccessRule, AccessRules } from '../../../src/access/rules.ts'
import type { RulesTrial, TriedCondition } from '../../../src/engine/admin/rules.ts'
import { useWalletgate } from '../../../src/ui/context.tsx'
import { InView } from '../../shared/actions.tsx'
import { Field, Form, Submit } from '../../shared/form.tsx'
import { Section } from '../../shared/parts.tsx'
import { useKept } from '../../shared/use-kept.ts'
import { countOf } from '../parts.tsx'
import { showAmount } from './amounts.ts'
import { nameRoleAtFault } from './mistakes.ts'
import { faultAt } from './role-form.ts'
import { partsOf, ruleOf } from './rule-shapes.ts'
import { RuleWords } from './words.tsx'

type Tried = { rules: AccessRules; account: string } & RulesTrial

/** Says which roles an address has, and how it meets each of their conditions. */
export function Trial({ rules, isDraft }: { rules: AccessRules; isDraft: boolean }): ReactElement {
  const { request } = useWalletgate()
  const [typed, setTyped] = useKept('address to try', '')
  const [tried, setTried] = useState<Tried>()
  const account = typed.trim()

  async function attempt(): Promise<void> {
    setTried(undefined)
    const trial = await request<RulesTrial>('POST', '/admin/rules/try', { rules, account }).catch((error) => {
      const isOfAddress = error.status === 400 && !error.field?.startsWith('rules')
      throw isOfAddress ? faultAt('account', error.message) : nameRoleAtFault(error)
    })
    setTried({ rules, account, ...trial })
  }

  return (
    <Section
      title="Try an address"
      about={`See which roles a wallet gets${isDraft ? ' with your unsaved changes' : ''}, and why. It need not be a user.`}
    >
      <Form onSubmit={attempt}>
        <div className="row inline">
          <Field
            label="Wallet address"
            name="account"
            className="mono"
            required
            value={typed}
            onChange={(event) => setTyped(event.currentTarget.value)}
          />
          <Submit>Try</Submit>
        </div>
      </Form>
      {tried?.rules === rules && tried.account === account && (
        <InView>
          <Verdicts {...tried} />
        </InView>
      )}
    </Section>
  )
}

function Verdicts(tried: Tried): ReactElement {
  const { rules, roles, missing, granted, conditions, accountCount } = tried
  return (
    <div className="stack" role="status">
      <strong>{summarise(tried)}</strong>
      {accountCount > 1 && <p className="muted">{`Its user has ${accountCount} wallets, which count together.`}</p>}
      <ul className="rows">
        {[...roles, ...Object.keys(missing)].map((name) => {
          const rule = ruleOf(rules, name)
          const results = new Map(rule && conditions[name]?.map((each) => [each.path.join(), each]))
          return (
            <li key={name} aria-label={name}>
              <div>
                <strong translate="no">{name}</strong>
                {granted.includes(name) && <p className="muted">An admin has granted it.</p>}
              </div>
              {roles.includes(name) ? <span className="badge good">Yes</span> : <span className="badge bad">No</span>}
              {rule && (
                <ul className="tried">
                  <Result rule={rule} path={[]} results={results} />
                </ul>
              )}
            </li>
          )
        })}
      </ul>
    </div>
  )
}

function summarise({ rules: { require: gate }, roles, isBanned }: Tried): string {
  if (isBanned) return 'It is banned, so it is refused whatever its roles.'
  if (gate === undefined) return roles.length === 0 ? 'It has no role.' : `It has ${countOf(roles.length, 'role')}.`
  return roles.includes(gate) ? 'It has the role that signing in takes.' : `It is refused at sign-in, without ${gate}.`
}

function Result({
  rule,
  path,
  results,
}: {
  rule: AccessRule
  path: number[]
  results: Map<string, TriedCondition>
}): ReactElement {
  const { isMet = null, amount = null } = results.get(path.join()) ?? {}
  const parts = partsOf(rule)
  return (
    <li>
      <div>
        <p>{parts ? `${'any' in rule ? 'any one' : 'all'} of these:` : <RuleWords rule={rule} isNested />}</p>
        {amount !== null && <p className="muted">{`Found: ${showAmount(amount)}`}</p>}
      </div>
      {isMet === null ? (
        <span className="badge">No answer</span>
      ) : (
        <span className={`badge ${isMet ? 'good' : 'bad'}`}>{isMet ? 'Met' : 'Not met'}</span>
      )}
      {parts && (
        <ul className="tried">
          {[...parts.entries()].map(([place, part]) => (
            <Result key={place} rule={part} path={[...path, place]} results={results} />
          ))}
        </ul>
      )}
    </li>
  )
}
