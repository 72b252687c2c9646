import { type ReactElement, useEffect } from 'react'
import { shortAddress } from '../../src/message/address.ts'
import type { OidcScreen, UnregisteredUri } from '../../src/page-data.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Identicon } from '../../src/ui/identicon.tsx'
import { LABELS } from '../../src/ui/labels.ts'
import { LastError, RefusalLinks } from '../../src/ui/outcomes.tsx'
import { Alert, Icon, Mark, View, Waiting } from '../../src/ui/parts.tsx'
import { SignInCard } from '../shared/sign-in.tsx'
import { config, Logo } from '../shared/site.tsx'
import { useAction } from '../shared/use-action.ts'

type Props<Step> = Extract<OidcScreen, { step: Step }>

const SHARED = ['Your address and ENS name', 'The name in your profile', 'Your roles here']

export function Screen(screen: OidcScreen): ReactElement {
  if (screen.step === 'login') return <Login {...screen} />
  if (screen.step === 'consent') return <Consent {...screen} />
  if (screen.step === 'access') return <Refused {...screen} />
  if (screen.step === 'logout') return <Logout {...screen} />
  return (
    <View title="That did not work" hint={<span role="alert">{screen.message}</span>} mark={<Mark icon="alert" />}>
      {screen.unregistered ? (
        <Unregistered {...screen.unregistered} list="redirect URIs" flag="--redirect-uri" />
      ) : (
        <p className="muted centred">
          Go back to the app and try again. If this keeps happening, tell whoever runs it.
        </p>
      )}
    </View>
  )
}

function Login({ app, staleSessionId }: Props<'login'>): ReactElement {
  const { session } = useWalletgate()
  // The server decides what comes next.
  const isDone = session !== null && session.id !== staleSessionId && !session.isUserCreated
  useEffect(() => void (isDone && location.reload()), [isDone])
  if (!isDone) return <SignInCard purpose={`continue to ${app}`} />
  return (
    <View title="Signed in">
      <Waiting>{LABELS.loading}</Waiting>
    </View>
  )
}

function Consent({ app, destination, userId }: Props<'consent'>): ReactElement {
  const { session, signOut } = useWalletgate()
  const { error, run } = useAction()
  return (
    <View title={`Sign in to ${app}`} hint={`You will be sent to ${destination}. It will see:`} mark={<Logo />}>
      {error && <Alert>{error.message}</Alert>}
      <div className="panel">
        {SHARED.map((thing) => (
          <p key={thing} className="whoami">
            <Icon name="check" /> {thing}
          </p>
        ))}
      </div>
      <p className="waiting muted">
        {session && <Identicon address={session.address} />}
        {session && shortAddress(session.address)}
        <button type="button" className="link" onClick={() => signOut().then(() => location.reload())}>
          Not you?
        </button>
      </p>
      <div className="stack">
        <button type="button" className="primary" onClick={() => run(() => answer({ userId }))}>
          Continue
        </button>
        <button type="button" onClick={() => run(() => answer({}))}>
          Cancel
        </button>
      </div>
    </View>
  )
}

function Refused({ app, message, links }: Props<'access'>): ReactElement {
  const { signOut } = useWalletgate()
  const { error, run } = useAction()
  return (
    <View
      title={`This account cannot use ${app}`}
      hint={<span role="alert">{message}</span>}
      mark={<Mark icon="lock" />}
    >
      {error && <Alert>{error.message}</Alert>}
      <div className="stack">
        <RefusalLinks links={links} />
        <button type="button" onClick={() => signOut().then(() => location.reload())}>
          {LABELS.anotherWallet}
        </button>
        <button type="button" className="link" onClick={() => run(() => answer({}))}>
          Back to {app}
        </button>
      </div>
    </View>
  )
}

function Logout({ destination, unregistered }: Props<'logout'>): ReactElement {
  const { status, signOut } = useWalletgate()
  const isOut = status === 'signedOut'
  useEffect(() => void (isOut && destination && location.replace(destination)), [isOut, destination])
  if (status === 'loading') return <View title={LABELS.loading} />
  if (isOut) {
    const hint = unregistered
      ? 'The app asked to send you on, to an address that is not registered.'
      : 'You can close this page.'
    return (
      <View title="You are signed out" hint={hint} mark={<Mark icon="check" />}>
        {unregistered && <Unregistered {...unregistered} list="URIs after signing out" flag="--post-logout-uri" />}
      </View>
    )
  }
  return (
    <View
      title={`Sign out of ${config.name ?? location.host}?`}
      hint="This also ends the sign-ins to apps that were made in this browser."
      mark={<Logo />}
    >
      <LastError />
      <div className="stack">
        <button type="button" className="primary" onClick={signOut}>
          {LABELS.signOut}
        </button>
        <a className="button" href={destination ?? `${config.pathPrefix}/`}>
          Stay signed in
        </a>
      </div>
    </View>
  )
}

/** The URI stays out of the command, since anyone can make a link that shows one here. */
function Unregistered({ uri, app, list, flag }: UnregisteredUri & { list: string; flag: string }): ReactElement {
  return (
    <div className="panel">
      <p className="mono">{uri}</p>
      {app ? (
        <>
          <p className="muted">
            If you run this site, and that address really is {app.name}'s, add it to the app's {list} in the console. Or
            give it, with those that are to stay, to:
          </p>
          <p className="mono muted">{`walletgate clients edit ${app.id} ${flag}`}</p>
        </>
      ) : (
        <p className="muted">If you run the app, have it send its client_id or an id_token_hint with that address.</p>
      )}
    </div>
  )
}

/** By script, since the page's policy allows no form to be sent. */
async function answer(body: { userId?: string }): Promise<void> {
  const response = await fetch(location.pathname, { method: 'POST', body: JSON.stringify(body) }).catch(() => undefined)
  const reply = await response?.json().catch(() => undefined)
  if (!reply?.location) throw new Error(reply?.error?.message ?? 'The server cannot be reached. Try again.')
  location.replace(reply.location)
}
