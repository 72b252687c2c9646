import { type ReactElement, type SubmitEvent, useState } from 'react'
import { Refusal } from './api.ts'
import { explain } from './explain.ts'
import { type Home, logIn, logOut, register } from './session.ts'
import { connect, sendEther } from './wallet.ts'

export function App({ resumed }: { resumed: Home | undefined }): ReactElement {
  const [account, setAccount] = useState(resumed?.session.address)
  const [home, setHome] = useState(resumed)
  const [mustRegister, setMustRegister] = useState(false)
  const [isBusy, setIsBusy] = useState(false)
  const [sent, setSent] = useState('')
  const [problem, setProblem] = useState('')

  // Unlike a form's `action`, this keeps what was typed when the wallet declines.
  const submit =
    (work: (field: (name: string) => string) => Promise<void>) => (event: SubmitEvent<HTMLFormElement>) => {
      event.preventDefault()
      const form = new FormData(event.currentTarget)
      setSent('')
      setProblem('')
      setIsBusy(true)
      work((name) => String(form.get(name)))
        .catch(fail)
        .finally(() => setIsBusy(false))
    }

  function fail(error: Error): void {
    if (error instanceof Refusal && error.code === 'ACCESS_DENIED') setMustRegister(true)
    else setProblem(explain(error))
  }

  function enter(loaded: Home): void {
    setHome(loaded)
    setMustRegister(false)
  }

  return (
    <>
      <h1>Members</h1>
      {account ? (
        <p>
          {home ? 'Logged in' : 'Connected'} as <code>{account}</code>
        </p>
      ) : (
        <form onSubmit={submit(() => connect().then(setAccount))}>
          <p>Connect a wallet to log in or register.</p>
          <button type="submit" disabled={isBusy}>
            Connect
          </button>
        </form>
      )}
      {account && !home && (
        <form onSubmit={submit(() => logIn(account).then(enter))}>
          <button type="submit" className={mustRegister ? 'quiet' : undefined} disabled={isBusy}>
            Log in
          </button>
        </form>
      )}
      {account && mustRegister && (
        <form onSubmit={submit((field) => register(account, field('email')).then(enter))}>
          <p>This wallet is not registered yet. Register it below.</p>
          <label>
            Email <input name="email" type="email" autoComplete="email" required />
          </label>
          <button type="submit" disabled={isBusy}>
            Register
          </button>
        </form>
      )}
      {account && home && (
        <>
          <form onSubmit={submit(() => logOut().finally(() => setHome(undefined)))}>
            <button type="submit" className="quiet" disabled={isBusy}>
              Log out
            </button>
          </form>
          <h2>Registered</h2>
          <ul>
            {home.users.map(({ id, email }) => (
              <li key={id}>{email}</li>
            ))}
          </ul>
          <form onSubmit={submit(async (field) => setSent(await sendEther(account, field('to'), field('amount'))))}>
            <h2>Pay on the local chain</h2>
            <label>
              Recipient <input name="to" placeholder="0x…" required />
            </label>
            <label>
              Ether <input name="amount" inputMode="decimal" defaultValue="0.1" required />
            </label>
            <button type="submit" disabled={isBusy}>
              Send ether
            </button>
          </form>
        </>
      )}
      <p role="status">
        {sent && (
          <>
            Sent: <code>{sent}</code>
          </>
        )}
      </p>
      <p role="alert">{problem}</p>
    </>
  )
}
