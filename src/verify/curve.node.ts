import type { Recover } from './curve.ts'

let loading: Promise<Recover> | undefined

/** libsecp256k1, compiled to wasm. It is used directly, so an app's own `ox` keeps whichever engine it chose. */
export function loadRecover(): Promise<Recover> {
  loading ??= compile().catch(async () => (await import('./curve.ts')).loadRecover())
  return loading
}

async function compile(): Promise<Recover> {
  const { engine } = await import('ox/wasm/Secp256k1')
  return (await engine()).recoverPublicKey
}
