import type { Metadata } from 'next'
import type { ReactElement, ReactNode } from 'react'
import { Header } from './header'
import { Providers } from './providers'
import './style.css'

export const metadata: Metadata = { title: 'NextAuth with Walletgate' }

export default function Layout({ children }: { children: ReactNode }): ReactElement {
  return (
    <html lang="en">
      <body>
        <Providers>
          <Header />
          <main>{children}</main>
        </Providers>
      </body>
    </html>
  )
}
