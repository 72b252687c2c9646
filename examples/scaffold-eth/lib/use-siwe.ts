import { useMutation, useQuery } from '@tanstack/react-query'
import { useEffect } from 'react'
import { type Address, isAddressEqual } from 'viem'
import { createSiweMessage } from 'viem/siwe'
import { useAccount, useAccountEffect, useSignMessage } from 'wagmi'

interface Session {
  isLoggedIn: boolean
  address?: Address
  account?: string
}

interface Siwe {
  session: Session | undefined
  isSigningIn: boolean
  error: Error | null
  signIn(): void
  signOut(): void
}

async function api<Reply>(method: string, route: string, body?: object): Promise<Reply> {
  const response = await fetch(`/api/siwe/${route}`, { method, body: JSON.stringify(body) })
  const reply = await response.json()
  if (!response.ok) throw new Error(reply.error?.message ?? reply.error)
  return reply
}

export function useSiwe(): Siwe {
  const { address, chainId, status } = useAccount()
  const { signMessageAsync } = useSignMessage()
  const {
    data: session,
    error: loadError,
    refetch,
  } = useQuery({ queryKey: ['session'], queryFn: () => api<Session>('GET', 'session') })

  const signIn = useMutation({
    async mutationFn() {
      if (!address || !chainId) throw new Error('Connect a wallet first.')
      const { nonce } = await api<{ nonce: string }>('GET', 'nonce')
      const message = createSiweMessage({
        domain: location.host,
        uri: location.origin,
        version: '1',
        address,
        chainId,
        nonce,
      })
      await api('POST', 'verify', { message, signature: await signMessageAsync({ message }) })
      await refetch()
    },
  })
  const { mutate: signOut } = useMutation({ mutationFn: () => api('DELETE', 'session'), onSuccess: () => refetch() })

  // After a reload wagmi starts out disconnected. This fires only for a wallet that had been connected.
  useAccountEffect({ onDisconnect: signOut })
  const isSomeoneElse =
    status === 'connected' && session?.address !== undefined && !isAddressEqual(session.address, address)
  useEffect(() => {
    if (isSomeoneElse) signOut()
  }, [isSomeoneElse, signOut])

  return {
    session,
    isSigningIn: signIn.isPending,
    error: signIn.error ?? loadError,
    signIn: () => signIn.mutate(),
    signOut: () => signOut(),
  }
}
