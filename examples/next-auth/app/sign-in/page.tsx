'use client'
import { useMutation } from '@tanstack/react-query'
import { signIn } from 'next-auth/react'
import { type ReactElement, useEffect, useState } from 'react'
import { type Connector, useConfig, useConnectors } from 'wagmi'
import { connect, getConnection, signMessage } from 'wagmi/actions'
import { explain } from '../../lib/explain'

export default function SignIn(): ReactElement {
  const config = useConfig()
  const connectors = useConnectors()
  const { mutate, isPending, error } = useMutation({ mutationFn: signInWith })
  // The server sees no wallets, so it must not be the one to say that there are none.
  const [isMounted, setIsMounted] = useState(false)
  useEffect(() => setIsMounted(true), [])

  async function signInWith(connector: Connector): Promise<void> {
    if (getConnection(config).connector?.id !== connector.id) await connect(config, { connector })
    const { address, chainId } = getConnection(config)
    const response = await fetch('/api/wallet/challenge', {
      method: 'POST',
      body: JSON.stringify({ address, chainId }),
    })
    const { message, error } = await response.json()
    if (error) throw new Error(error.message)
    const result = await signIn('credentials', {
      message,
      signature: await signMessage(config, { message }),
      redirect: false,
    })
    // Auth.js 5 says `ok` for a refusal too, so `error` is the one to look at.
    if (!result || result.error) throw new Error('The sign-in was refused. Try again.')
    location.assign('/protected')
  }

  return (
    <>
      <h1>Sign in</h1>
      <p>Your wallet will ask you to sign a message. It costs nothing.</p>
      {isMounted && connectors.length === 0 && <p>No wallet was found in this browser.</p>}
      {connectors.map((connector) => (
        <button key={connector.uid} type="button" disabled={isPending} onClick={() => mutate(connector)}>
          Sign in with {connector.name}
        </button>
      ))}
      <p role="alert">{error && explain(error)}</p>
    </>
  )
}
