import type { Metadata } from 'next'
import type { ReactElement, ReactNode } from 'react'
import { Providers } from './providers'
import './style.css'

export const metadata: Metadata = { title: 'Scaffold-ETH with Walletgate' }

export default function Layout({ children }: { children: ReactNode }): ReactElement {
  return (
    <html lang="en">
      <body>
        <Providers>
          <main>{children}</main>
        </Providers>
      </body>
    </html>
  )
}
