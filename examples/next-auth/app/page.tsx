import type { ReactElement } from 'react'

export default function Home(): ReactElement {
  return (
    <>
      <h1>Anyone can read this page</h1>
      <p>The protected page asks you to sign in with a wallet first.</p>
    </>
  )
}
