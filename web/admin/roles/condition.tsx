// The fields of one condition of a role.
import { type ReactElement, useEffect } from 'react'
import type { TokenFacts } from '../../../src/engine/admin/tokens.ts'
import { Icon, Waiting } from '../../../src/ui/parts.tsx'
import { Failure } from '../../shared/actions.tsx'
import { Field } from '../../shared/form.tsx'
import { splitList } from '../parts.tsx'
import { joinToken, type ListRule, splitToken, type TokenId, type TokenRule, type Wording } from './rule-shapes.ts'
import { describeToken, nameChain, useToken } from './words.tsx'

type Kind = 'token' | 'coin' | 'list'

interface Props<Rule> {
  rule: Rule
  /** Those that have an endpoint. */
  chains: string[]
  onChange(rule: TokenRule | ListRule): void
}

const KINDS: Record<Kind, string> = {
  token: 'An NFT or a token',
  coin: "A chain's native coin, such as ETH",
  list: 'A place on a list of wallets',
}
const STANDARDS: Record<TokenFacts['kind'], string> = {
  erc20: 'a token',
  erc721: 'an NFT collection',
  erc1155: 'a collection of items',
  token: 'a token',
  collection: 'an NFT collection',
}

export function newCondition(kind: Kind, chain: string | undefined): TokenRule | ListRule {
  if (kind === 'list' || chain === undefined) return { accounts: [] }
  return { token: kind === 'token' ? `${chain}/:` : `${chain}/slip44:${chain.startsWith('solana:') ? 501 : 60}` }
}

export function Condition({ rule, chains, onChange }: Props<TokenRule | ListRule>): ReactElement {
  const kind: Kind = 'accounts' in rule ? 'list' : splitToken(rule.token).standard === 'slip44' ? 'coin' : 'token'
  return (
    <>
      <label>
        What it takes
        <select value={kind} onChange={(event) => onChange(newCondition(event.currentTarget.value as Kind, chains[0]))}>
          {Object.entries(KINDS).map(([value, name]) => (
            <option key={value} value={value} disabled={value !== 'list' && chains.length === 0}>
              {name}
            </option>
          ))}
        </select>
      </label>
      {'accounts' in rule ? (
        <label>
          Addresses, one on each line. With none, only an admin's grant gives the role.
          <textarea
            rows={4}
            spellCheck={false}
            defaultValue={rule.accounts.join('\n')}
            onChange={(event) => onChange({ ...rule, accounts: splitList(event.currentTarget.value) })}
          />
        </label>
      ) : (
        <TokenFields rule={rule} chains={chains} onChange={onChange} />
      )}
      <WordingFields wording={rule} onChange={(wording) => onChange({ ...rule, ...wording })} />
    </>
  )
}

function TokenFields({ rule, chains, onChange }: Props<TokenRule>): ReactElement {
  const id = splitToken(rule.token)
  const { found, error } = useToken(rule.token)
  const isCoin = id.standard === 'slip44'
  const isOneNft = id.standard === 'erc721' && id.item !== ''
  const labelOf = (other: TokenRule): string => describeToken(other, found).slice(0, 100)

  /** The label follows the fields, unless someone has written their own. */
  function change(changes: Partial<TokenRule>): void {
    const next = { ...rule, ...changes }
    onChange(rule.label === undefined || rule.label === labelOf(rule) ? { ...next, label: labelOf(next) } : next)
  }
  const changeId = (changes: Partial<TokenId>): string => joinToken({ ...id, ...changes })
  const moveTo = (chain: string, address: string): void =>
    onChange(
      isCoin
        ? { ...newCondition('coin', chain), min: rule.min }
        : { token: joinToken({ chain, address, standard: '', item: '' }), min: rule.min, url: rule.url },
    )
  useEffect(() => {
    if (found && id.standard === '') change({ token: changeId({ standard: found.kind }) })
  })

  return (
    <>
      <div className="row">
        <label className="short">
          Chain
          <select value={id.chain} onChange={(event) => moveTo(event.currentTarget.value, id.address)}>
            {[...new Set([...chains, id.chain])].map((chain) => (
              <option key={chain} value={chain}>
                {nameChain(chain)}
              </option>
            ))}
          </select>
        </label>
        {!isCoin && (
          <Field
            label={id.chain.startsWith('solana:') ? 'Address of the token or collection' : 'Contract address'}
            className="mono"
            required
            value={id.address}
            onChange={(event) => moveTo(id.chain, addressIn(event.currentTarget.value))}
          />
        )}
      </div>
      <Failure error={error ?? null} />
      {found ? <Found token={found} /> : !error && id.address.length >= 42 && <Waiting>Looking it up…</Waiting>}
      {id.standard !== '' && (
        <div className="row">
          {!isOneNft && (
            <Field
              label="At least how many"
              inputMode="decimal"
              pattern="\d+(\.\d+)?"
              title="A number such as 1 or 1000.5, with no commas"
              required
              value={rule.min ?? '1'}
              onChange={(event) => change({ min: event.currentTarget.value.trim() })}
            />
          )}
          {(id.standard === 'erc721' || id.standard === 'erc1155') && (
            <Field
              label={id.standard === 'erc721' ? 'Only the NFT with this number (optional)' : "The item's number"}
              inputMode="numeric"
              pattern="\d+"
              required={id.standard === 'erc1155'}
              value={id.item}
              onChange={(event) =>
                change({
                  token: changeId({ item: event.currentTarget.value.trim() }),
                  ...(id.standard === 'erc721' && { min: undefined }),
                })
              }
            />
          )}
          {(rule.decimals !== undefined || found?.decimals === null) && (
            <Field
              label="Its decimals, which it does not say (0 for NFTs)"
              type="number"
              required
              defaultValue={rule.decimals}
              onChange={(event) => change({ decimals: event.currentTarget.valueAsNumber })}
            />
          )}
        </div>
      )}
    </>
  )
}

/** People paste a marketplace's or an explorer's link as often as an address. */
function addressIn(text: string): string {
  return /0x[\da-f]{40}(?![\da-f])/i.exec(text)?.[0] ?? text.replace(/.*\/|\s/g, '')
}

function Found({ token: { kind, name, symbol, decimals } }: { token: TokenFacts }): ReactElement {
  return (
    <p className="found" role="status">
      <Icon name="check" />
      <span>
        <strong>
          <bdi>{name ?? symbol ?? 'It has no name, and'}</bdi>
        </strong>{' '}
        {name && symbol && <bdi>({symbol}) </bdi>}
        is {STANDARDS[kind]}
        {Boolean(decimals) && ` with ${decimals} decimals`}.
      </span>
    </p>
  )
}

export function WordingFields({
  title = 'What to tell someone who is refused',
  wording: { label, url },
  onChange,
}: {
  title?: string
  wording: Wording
  onChange(wording: Wording): void
}): ReactElement {
  return (
    <details>
      <summary>{title}</summary>
      <div className="row">
        <Field
          label="“This role takes…”"
          maxLength={100}
          value={label ?? ''}
          onChange={(event) => onChange({ label: event.currentTarget.value || undefined, url })}
        />
        <Field
          label="A link to where they can get it"
          inputMode="url"
          value={url ?? ''}
          onChange={(event) => onChange({ label, url: event.currentTarget.value.trim() || undefined })}
        />
      </div>
    </details>
  )
}
