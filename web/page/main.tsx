import { StrictMode } from 'react'
import { createRoot } from 'react-dom/client'
import { WalletgateProvider } from '../../src/react/index.ts'
import type { PageConfig } from '../../src/server/page.ts'
import { App } from './app.tsx'
import './page.css'

const root = document.getElementById('root') as HTMLElement
const config: PageConfig = JSON.parse(decodeURIComponent(root.dataset.config ?? ''))

createRoot(root).render(
  <StrictMode>
    {/* A wallet that locks itself looks like one that has left, and apps behind a proxy rely on this session. */}
    <WalletgateProvider
      signOutOnDisconnect={false}
      baseUrl={`${config.pathPrefix}/auth`}
      statement={config.statement}
      expiresIn={config.expiresIn}
    >
      <App config={config} />
    </WalletgateProvider>
  </StrictMode>,
)
