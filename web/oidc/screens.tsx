import { type ReactElement, useEffect, useRef } from 'react'
import { shortAddress } from '../../src/message/address.ts'
import type { OidcScreen } from '../../src/page-data.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Identicon } from '../../src/ui/identicon.tsx'
import { LABELS } from '../../src/ui/labels.ts'
import { RefusalLinks } from '../../src/ui/outcomes.tsx'
import { Icon, Mark, View, Waiting } from '../../src/ui/parts.tsx'
import { SignInCard } from '../shared/sign-in.tsx'
import { config, Logo, SignOut } from '../shared/site.tsx'
import { Failed, Unregistered } from './failed.tsx'
import { useAnswer } from './use-answer.tsx'

type Props<Step> = Extract<OidcScreen, { step: Step }>

const SHARED = ['Your address and ENS name', 'The name in your profile', 'Your roles here']

export function Screen(screen: OidcScreen): ReactElement {
  if (screen.step === 'login') return <Login {...screen} />
  if (screen.step === 'consent') return <Consent {...screen} />
  if (screen.step === 'access') return <Refused {...screen} />
  if (screen.step === 'logout') return <Logout {...screen} />
  return <Failed {...screen} />
}

function Login({ app, staleSessionId }: { app: string; staleSessionId?: string | undefined }): ReactElement {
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
  const { session } = useWalletgate()
  const { outcome, failure, button } = useAnswer(app)
  const hasLeft = useHasLeft(userId)
  if (outcome) return outcome
  if (hasLeft) return <Login app={app} />
  return (
    <View title={`Sign in to ${app}`} hint={`You will be sent to ${destination}. It will see:`} mark={<Logo />}>
      <div className="panel">
        {SHARED.map((thing) => (
          <p key={thing} className="whoami">
            <Icon name="check" /> {thing}
          </p>
        ))}
      </div>
      <p className="waiting muted">
        {session && <Identicon address={session.address} />}
        {session && <span translate="no">{shortAddress(session.address)}</span>}
        <SignOut className="link">Not you?</SignOut>
      </p>
      {failure}
      <div className="stack">
        {button('Continue', { userId, className: 'primary' })}
        {button('Cancel', {})}
      </div>
    </View>
  )
}

function Refused({ app, message, links }: Props<'access'>): ReactElement {
  const { outcome, failure, button } = useAnswer(app)
  const hasLeft = useHasLeft()
  if (outcome) return outcome
  if (hasLeft) return <Login app={app} />
  return (
    <View
      title={`This account cannot use ${app}`}
      hint={<span role="alert">{message}</span>}
      mark={<Mark icon="lock" />}
    >
      {failure}
      <div className="stack">
        <RefusalLinks links={links} />
        <SignOut>{LABELS.anotherWallet}</SignOut>
        {button(`Back to ${app}`, { className: 'link' })}
      </div>
    </View>
  )
}

/** A step is for one user. Once they have gone, it starts again from signing in, and the server then decides anew. */
function useHasLeft(userId?: string): boolean {
  const { status, user } = useWalletgate()
  const hasLeft = useRef(false)
  hasLeft.current ||= status === 'signedOut' || Boolean(user && userId && user.id !== userId)
  return hasLeft.current
}

function Logout({ destination, unregistered }: Props<'logout'>): ReactElement {
  const { status } = useWalletgate()
  const isOut = status === 'signedOut'
  useEffect(() => void (isOut && destination && location.replace(destination)), [isOut, destination])
  if (status === 'loading')
    return (
      <View title="Sign out">
        <Waiting>{LABELS.loading}</Waiting>
      </View>
    )
  if (isOut) {
    const hint = unregistered
      ? 'The app asked to send you on, to an address that is not registered.'
      : destination
        ? 'Taking you back…'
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
      <div className="stack">
        <SignOut className="primary" />
        <a className="button" href={destination ?? `${config.pathPrefix}/`}>
          Stay signed in
        </a>
      </div>
    </View>
  )
}
