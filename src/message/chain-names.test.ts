import { expect, it } from 'vitest'
import { showAccount } from './chain-names.ts'

const ADDRESS = '0x2C110294C7379eb0b71DB0cE00CCe31Ccf5e80E8'
const SOLANA = '831ZDwEQseTKsy2nir1GpQ8WnKXGVMGm6MV2rGppHgzr'

it.each([
  [`eip155:0:${ADDRESS}`, ADDRESS, '0x2C11…80E8'],
  [`eip155:8453:${ADDRESS}`, `${ADDRESS} on Base`, '0x2C11…80E8 on Base'],
  [`eip155:31337:${ADDRESS}`, `${ADDRESS} on chain 31337`, '0x2C11…80E8 on chain 31337'],
  [`solana:5eykt4UsFv8P8NJdTREpY1vzqKqZKvdp:${SOLANA}`, SOLANA, '831ZDw…Hgzr'],
  ['the command line', 'the command line', 'the command line'],
])('shows %s as %s', (account, whole, short) => {
  expect([showAccount(account), showAccount(account, { isShort: true })]).toEqual([whole, short])
})
