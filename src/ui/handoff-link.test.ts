import { expect, it } from 'vitest'
import { walletAppLinks } from './handoff-link.ts'

it("offers MetaMask's link, which always opens https, only for an https page", () => {
  const linkFor = (url) => walletAppLinks(url, false).find(({ name }) => name === 'MetaMask')?.href
  expect(linkFor('https://app.example/a?b=c')).toBe('https://link.metamask.io/dapp/app.example/a?b=c')
  expect(linkFor('http://app.example/')).toBeUndefined()
})
