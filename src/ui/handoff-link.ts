const PARAMETER = 'walletgate_handoff'

export function readHandoffId(): string | undefined {
  return new URLSearchParams(location.search).get(PARAMETER) || undefined
}

export function dropHandoffId(): void {
  const url = new URL(location.href)
  url.searchParams.delete(PARAMETER)
  history.replaceState(history.state, '', url)
}

/** The links that open `url` in each wallet app's own browser, as their vendors document them. */
export function walletAppLinks(url: string, hasSolana: boolean): { name: string; color: string; href: string }[] {
  const page = encodeURIComponent(url)
  const from = `?ref=${encodeURIComponent(new URL(url).origin)}`
  return [
    // Its link has no place for a scheme, and always opens https.
    ...(url.startsWith('https://')
      ? [{ name: 'MetaMask', color: '#c2410c', href: url.replace('https://', 'https://link.metamask.io/dapp/') }]
      : []),
    { name: 'Coinbase', color: '#0052ff', href: `https://go.cb-w.com/dapp?cb_url=${page}` },
    { name: 'Trust', color: '#0e7490', href: `https://link.trustwallet.com/open_url?coin_id=60&url=${page}` },
    { name: 'Rainbow', color: '#174299', href: `https://rnbwapp.com/dapp?url=${page}` },
    { name: 'Phantom', color: '#6d4fd8', href: `https://phantom.app/ul/browse/${page}${from}` },
    {
      name: 'OKX',
      color: '#3f3f46',
      href: `https://web3.okx.com/download?deeplink=${encodeURIComponent(`okx://wallet/dapp/url?dappUrl=${page}`)}`,
    },
    ...(hasSolana
      ? [{ name: 'Solflare', color: '#854d0e', href: `https://solflare.com/ul/v1/browse/${page}${from}` }]
      : []),
  ]
}

export function isPhone(): boolean {
  return (
    /Android|iPhone|iPad|Mobi/.test(navigator.userAgent) || matchMedia('(hover: none) and (pointer: coarse)').matches
  )
}
