import { GraphiQL, type GraphiQLProps } from 'graphiql'
import { createRoot } from 'react-dom/client'
import 'graphiql/style.css'
import './graphiql.css'

const EXAMPLE = `# Ask for a message, sign it with your wallet, then call solveChallenge.
mutation {
  createChallenge(address: "0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266") {
    nonce
    message
    hex
  }
}
`

const fetcher: GraphiQLProps['fetcher'] = async (body, options) => {
  const headers = { 'content-type': 'application/json', ...options?.headers }
  return (await fetch(location.pathname, { method: 'POST', headers, body: JSON.stringify(body) })).json()
}

createRoot(document.getElementById('root') as HTMLElement).render(<GraphiQL fetcher={fetcher} defaultQuery={EXAMPLE} />)
