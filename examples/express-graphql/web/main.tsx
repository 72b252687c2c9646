import { createRoot } from 'react-dom/client'
import { App } from './app.tsx'
import { resume } from './session.ts'

// The page says "Loading…" until the server has answered, so a member never sees it logged out.
const resumed = await resume()
createRoot(document.getElementById('root') as HTMLElement).render(<App resumed={resumed} />)
