import { type ReactElement, useState } from 'react'
import type { AccountChooser } from '../client/types.ts'
import { checksumAddress, shortAddress } from '../message/address.ts'
import { Identicon } from './identicon.tsx'
import { Icon } from './parts.tsx'

interface AccountChoice {
  /** For the client to call. */
  choose: AccountChooser
  /** The accounts, for as long as it waits for one. */
  list: ReactElement | undefined
  reset(): void
}

export function useAccountChoice(): AccountChoice {
  const [asked, setAsked] = useState<{ addresses: string[]; answer(address: string): void }>()
  const reset = (): void => setAsked(undefined)
  function pick(address: string): void {
    reset()
    asked?.answer(address)
  }
  const rows = asked?.addresses.map((address) => {
    const spelt = address.startsWith('0x') ? checksumAddress(address) : address
    return (
      <li key={address}>
        <button type="button" title={spelt} onClick={() => pick(address)}>
          <Identicon address={spelt} size="34px" />
          <span className="name" translate="no">
            {shortAddress(spelt)}
          </span>
          <Icon name="next" />
        </button>
      </li>
    )
  })
  return {
    choose: (addresses) => new Promise((answer) => setAsked({ addresses, answer })),
    list: rows && <ul className="choices">{rows}</ul>,
    reset,
  }
}
