import type { ReactElement } from 'react'

export default function Home(): ReactElement {
  return <h1>Anyone can read this page</h1>
}
