import type { Metadata } from 'next'
import type { ReactElement, ReactNode } from 'react'
import { Header } from './header'
import { Providers } from './providers'

export const metadata: Metadata = { title: 'NextAuth with Walletgate' }

export default function Layout({ children }: { children: ReactNode }): ReactElement {
  return (
    <html lang="en">
      <body
        style={{
          maxWidth: '44rem',
          margin: '3rem auto',
          padding: '0 1rem',
          overflowWrap: 'anywhere',
          font: '1rem / 1.6 system-ui, sans-serif',
        }}
      >
        <Providers>
          <Header />
          <main>{children}</main>
        </Providers>
      </body>
    </html>
  )
}
