// The screens at which a sign-in to an app cannot go on.
import type { ReactElement } from 'react'
import type { OidcApp, OidcScreen, UnregisteredUri } from '../../src/page-data.ts'
import { Mark, View } from '../../src/ui/parts.tsx'
import { ReloadButton } from '../shared/site.tsx'

const alert = (text: string): ReactElement => <span role="alert">{text}</span>

export function Failed({ cause, message, unregistered }: Extract<OidcScreen, { step: 'error' }>): ReactElement {
  if (cause === 'ended') return <Ended />
  if (cause === 'outage')
    return (
      <View
        title="That did not work"
        hint={alert('This site cannot answer right now. Wait a moment, and try again.')}
        mark={<Mark icon="alert" />}
      >
        <ReloadButton />
      </View>
    )
  const hint =
    'The app asked for something that this site cannot accept. Go back to it and try again. If this keeps happening, tell whoever runs it.'
  return (
    <View title="That did not work" hint={alert(unregistered ? message : hint)} mark={<Mark icon="alert" />}>
      {unregistered ? (
        <Unregistered {...unregistered} list="redirect URIs" flag="--redirect-uri" />
      ) : (
        <details className="muted">
          <summary>For whoever runs the app</summary>
          <p>{message}</p>
        </details>
      )}
    </View>
  )
}

/** The server forgets a sign-in that has ended, so the tab remembers which app it was for. That outlasts a reload. */
export function rememberApp({ app, appUrl }: OidcApp): void {
  history.replaceState({ app, appUrl }, '')
}

export function Ended(): ReactElement {
  const { app = 'the app', appUrl }: Partial<OidcApp> = history.state ?? {}
  const hint = `It was finished, was left for too long, or was started in another browser. Go back to ${app}, and sign in from there.`
  return (
    <View title="This sign-in has ended" hint={alert(hint)} mark={<Mark icon="alert" />}>
      {appUrl && <a className="button primary" href={appUrl}>{`Go to ${app}`}</a>}
    </View>
  )
}

/** The URI stays out of the command, since anyone can make a link that shows one here. */
export function Unregistered({ uri, app, list, flag }: UnregisteredUri & { list: string; flag: string }): ReactElement {
  return (
    <div className="panel">
      <p className="mono" translate="no">
        {uri}
      </p>
      {app ? (
        <>
          <p className="muted">
            If you run this site, and that address really is {app.name}'s, add it to the app's {list} in the console. Or
            give it, with those that are to stay, to:
          </p>
          <p className="mono muted" translate="no">{`walletgate clients edit ${app.id} ${flag}`}</p>
        </>
      ) : (
        <p className="muted">If you run the app, have it send its client_id or an id_token_hint with that address.</p>
      )}
    </div>
  )
}
