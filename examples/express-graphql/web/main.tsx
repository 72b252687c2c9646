import { type ReactElement, useState } from 'react'
import { createRoot } from 'react-dom/client'
import type { Address } from 'viem'
import type { Member } from '../server/members.ts'
import { graphql, Refusal } from './api.ts'
import { connect, prove, sendEther } from './wallet.ts'

function App(): ReactElement {
  const [account, setAccount] = useState<Address>()
  const [users, setUsers] = useState<Member[]>()
  const [mustRegister, setMustRegister] = useState(false)
  const [notice, setNotice] = useState('')

  const action =
    (work: (form: FormData) => Promise<unknown>) =>
    async (form: FormData): Promise<void> => {
      setNotice('')
      await work(form).catch((error: Error) => {
        const isUnknown = error instanceof Refusal && error.code === 'ACCESS_DENIED'
        if (isUnknown) setMustRegister(true)
        setNotice(isUnknown ? 'This wallet is not registered yet. Register it below.' : error.message)
      })
    }

  async function enter(mutation: string, variables: object): Promise<void> {
    sessionStorage.setItem('token', (await graphql<{ token: string }>(mutation, variables)).token)
    setMustRegister(false)
    setUsers((await graphql<{ users: Member[] }>('{ users { id email account } }')).users)
  }

  if (!account) {
    return (
      <form action={action(() => connect().then(setAccount))}>
        <h1>Members</h1>
        <button type="submit">Connect</button>
        <p role="status">{notice}</p>
      </form>
    )
  }

  const logIn = action(async () =>
    enter('mutation($proof: Proof!) { token: login(proof: $proof) }', { proof: await prove(account) }),
  )
  const register = action(async (form) =>
    enter('mutation($email: String!, $proof: Proof!) { token: register(email: $email, proof: $proof) }', {
      email: form.get('email'),
      proof: await prove(account),
    }),
  )
  const send = action(async (form) =>
    setNotice(`Sent: ${await sendEther(account, String(form.get('to')), String(form.get('amount')))}`),
  )
  const logOut = action(async () => {
    setUsers(undefined)
    await graphql('mutation { logout }').finally(() => sessionStorage.removeItem('token'))
  })

  return (
    <>
      <h1>Members</h1>
      <p>Connected as {account}</p>
      <form action={users ? logOut : logIn}>
        <button type="submit">{users ? 'Log out' : 'Log in'}</button>
      </form>
      <p role="status">{notice}</p>
      {mustRegister && (
        <form action={register}>
          <input name="email" type="email" aria-label="Email" placeholder="Email" required />
          <button type="submit">Register</button>
        </form>
      )}
      {users && (
        <form action={send}>
          <ul>
            {users.map(({ id, email }) => (
              <li key={id}>{email}</li>
            ))}
          </ul>
          <input name="to" aria-label="Recipient" placeholder="Recipient 0x…" required />
          <input name="amount" aria-label="Ether" defaultValue="0.1" size={5} required />
          <button type="submit">Send ether</button>
        </form>
      )}
    </>
  )
}

createRoot(document.getElementById('root') as HTMLElement).render(<App />)
