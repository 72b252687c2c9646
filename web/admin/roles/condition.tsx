// The fields of one condition of a role.
import { type ReactElement, useLayoutEffect, useState } from 'react'
import { describeToken, nameChain, splitToken } from '../../../src/access/token-words.ts'
import type { TokenFacts } from '../../../src/engine/admin/tokens.ts'
import { Icon, Waiting } from '../../../src/ui/parts.tsx'
import { Failure } from '../../shared/actions.tsx'
import { Field, Labelled } from '../../shared/form.tsx'
import { echoAmount, readAmount, showAmount } from './amounts.ts'
import { fieldOf, isOneNft, joinToken, type Kind, newRule, type Part } from './role-form.ts'
import type { TokenRule, Wording } from './rule-shapes.ts'
import { nameOf, useToken } from './words.tsx'

interface Props<Of extends Part = Part> {
  part: Of
  /** Those that have an endpoint. */
  chains: string[]
  onChange(part: Part): void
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

const hasItems = (standard: string): boolean => standard === 'erc721' || standard === 'erc1155'

export function Condition({ part, chains, onChange }: Props): ReactElement {
  const { id, rule } = part
  const kind: Kind = 'accounts' in rule ? 'list' : splitToken(rule.token).standard === 'slip44' ? 'coin' : 'token'
  // A wrong pick must not cost a long list.
  const [earlier] = useState(new Map<Kind, Part>())
  function changeKind(next: Kind): void {
    earlier.set(kind, part)
    const other = earlier.get(next) ?? { id, rule: newRule(next, chains[0]) }
    onChange({ ...other, rule: { ...other.rule, label: rule.label, url: rule.url } })
  }
  return (
    <>
      <label>
        What it takes
        <select value={kind} onChange={(event) => changeKind(event.currentTarget.value as Kind)}>
          {Object.entries(KINDS).map(([value, name]) => (
            <option key={value} value={value} disabled={value !== 'list' && chains.length === 0}>
              {name}
            </option>
          ))}
        </select>
      </label>
      {'accounts' in rule ? (
        <Labelled
          label="Addresses, one on each line. With none, only an admin's grant gives the role."
          name={fieldOf(part, 'accounts')}
        >
          {(aria) => (
            <textarea
              {...aria}
              rows={4}
              spellCheck={false}
              translate="no"
              value={part.typed ?? rule.accounts.join('\n')}
              onChange={(event) => onChange({ ...part, typed: event.currentTarget.value })}
            />
          )}
        </Labelled>
      ) : (
        <TokenFields part={{ ...part, rule }} chains={chains} onChange={onChange} />
      )}
      <WordingFields
        part={part}
        wording={rule}
        onChange={(wording) => onChange({ ...part, rule: { ...rule, ...wording } })}
      />
    </>
  )
}

function TokenFields({ part, chains, onChange }: Props<Part<TokenRule>>): ReactElement {
  const { rule } = part
  const id = splitToken(rule.token)
  const { found, error, isLoading, retry } = useToken(rule.token)
  const isCoin = id.standard === 'slip44'
  const change = (changes: Partial<TokenRule>): void => onChange({ ...part, rule: { ...rule, ...changes } })

  /** What was known of the last contract goes, and what the admin wrote stays. */
  function moveTo(chain: string, address: string): void {
    if (chain === id.chain && address === id.address) return
    const moved = isCoin ? newRule('coin', chain) : { token: joinToken({ ...id, chain, address, standard: '' }) }
    change({ ...moved, name: undefined, decimals: undefined })
  }
  // Before the next keystroke, which a later effect would overwrite.
  useLayoutEffect(() => {
    if (!found) return
    const standard = id.standard || found.kind
    const token = joinToken({ ...id, standard, item: hasItems(standard) ? id.item : '' })
    const name = rule.name ?? nameOf(found)
    if (token !== rule.token || name !== rule.name) change({ token, name })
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
            name={fieldOf(part, 'token')}
            className="mono"
            required
            value={id.address}
            onChange={(event) => moveTo(id.chain, addressIn(event.currentTarget.value))}
          />
        )}
      </div>
      <Failure error={error ?? null} onRetry={retry} />
      {isLoading && <Waiting>Looking it up…</Waiting>}
      {found && <Found token={found} />}
      {id.standard !== '' && (
        <div className="row">
          {!isOneNft(rule) && <AmountField part={part} onChange={onChange} />}
          {hasItems(id.standard) && (
            <Field
              label={id.standard === 'erc721' ? 'Only the NFT with this number (optional)' : "The item's number"}
              inputMode="numeric"
              pattern="\d{1,77}"
              title="Digits only"
              required={id.standard === 'erc1155'}
              value={id.item}
              onChange={(event) => change({ token: joinToken({ ...id, item: event.currentTarget.value.trim() }) })}
            />
          )}
          {(rule.decimals !== undefined || found?.decimals === null) && (
            <Field
              label="Its decimals, which it does not say (0 for NFTs)"
              name={fieldOf(part, 'decimals')}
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

function AmountField({ part, onChange }: Omit<Props<Part<TokenRule>>, 'chains'>): ReactElement {
  const text = part.typed ?? showAmount(part.rule.min ?? 1)
  const read = readAmount(text)
  return (
    <Labelled label="At least how many" name={fieldOf(part, 'min')}>
      {(aria) => (
        <>
          <input
            {...aria}
            inputMode="decimal"
            autoComplete="off"
            required
            value={text}
            onChange={(event) => onChange({ ...part, typed: event.currentTarget.value })}
          />
          {'amount' in read && /\D/.test(text) && (
            <p className="echo muted" role="status">
              {echoAmount(read.amount)}
            </p>
          )}
        </>
      )}
    </Labelled>
  )
}

/** People paste a marketplace's or an explorer's link as often as an address. */
function addressIn(text: string): string {
  return /0x[\da-f]{40}(?![\da-f])/i.exec(text)?.[0] ?? text.replace(/.*\/|\s/g, '')
}

function Found({ token: { kind, name, symbol, decimals } }: { token: TokenFacts }): ReactElement {
  const isNamed = Boolean(name ?? symbol)
  const facts = `is ${STANDARDS[kind]}${decimals ? ` with ${decimals} decimals` : ''}.`
  return (
    <p className="found" role="status">
      <Icon name="check" />
      <span>
        <strong translate="no">
          <bdi>{name ?? symbol}</bdi>
        </strong>
        {name && symbol && <bdi translate="no">{` (${symbol})`}</bdi>}
        <span>{isNamed ? ` ${facts}` : `It has no name, and ${facts}`}</span>
      </span>
    </p>
  )
}

/** Without `part`, it is for the role as a whole. */
export function WordingFields({
  part,
  wording: { label, url },
  onChange,
}: {
  part?: Part
  wording: Wording
  onChange(wording: Wording): void
}): ReactElement {
  // Words of the admin's own are in view, since they do not follow the fields above.
  const [startsOpen] = useState(Boolean(label ?? url))
  return (
    <details open={startsOpen}>
      <summary>{part ? 'What to tell someone who is refused' : 'What to tell them for the role as a whole'}</summary>
      <div className="row">
        <Field
          label="“This role takes…”"
          name={fieldOf(part, 'label')}
          maxLength={100}
          placeholder={part && describeStockWording(part)}
          value={label ?? ''}
          onChange={(event) => onChange({ label: event.currentTarget.value || undefined, url })}
        />
        <Field
          label="A link to where they can get it"
          name={fieldOf(part, 'url')}
          inputMode="url"
          value={url ?? ''}
          onChange={(event) => onChange({ label, url: event.currentTarget.value.trim() || undefined })}
        />
      </div>
    </details>
  )
}

/** What a refusal says where the admin writes nothing. */
function describeStockWording({ rule, typed }: Part): string | undefined {
  if (!('token' in rule) || !rule.name) return undefined
  const read = typed === undefined ? { amount: String(rule.min ?? 1) } : readAmount(typed)
  return 'amount' in read ? describeToken(rule.token, read.amount, rule.name) : undefined
}
