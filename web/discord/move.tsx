import type { ReactElement } from 'react'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Mark, View } from '../../src/ui/parts.tsx'
import { BusyButton, Failure, LoadState } from '../shared/actions.tsx'
import { useAction } from '../shared/use-action.ts'
import { useReply } from '../shared/use-reply.ts'

/** Asks before a Discord account is taken from the user who has it. */
export function Move({ id, onDone }: { id: string; onDone(): void }): ReactElement {
  const { request } = useWalletgate()
  const { isBusy, error, run } = useAction()
  const path = `/discord/moves/${id}`
  const question = useReply<{ name: string }>(path)
  const name = question.reply?.name
  const ending = [error, question.error].find((each) => each?.code === 'NOT_FOUND')

  async function move(): Promise<string> {
    await request('POST', path, {})
    onDone()
    return 'The Discord account is now connected to you.'
  }

  if (ending)
    return (
      <View
        title="This question has ended"
        hint={<span role="alert">{ending.message}</span>}
        mark={<Mark icon="alert" />}
      >
        <button type="button" onClick={onDone}>
          Continue
        </button>
      </View>
    )
  return (
    <View
      title="Move this Discord account?"
      hint="It is connected to another user here. If you move it, that connection ends, and its Discord roles follow your wallets instead."
      mark={<Mark icon="alert" />}
    >
      <LoadState of={question} />
      {name && (
        <p className="centred">
          <strong translate="no">{`@${name}`}</strong>
        </p>
      )}
      <Failure error={error} />
      <div className="stack">
        {name && (
          <BusyButton className="primary" isBusy={isBusy} onClick={() => run(move)}>
            Move it to me
          </BusyButton>
        )}
        <button type="button" disabled={isBusy} onClick={onDone}>
          Leave it as it is
        </button>
      </div>
    </View>
  )
}
