import { createWalletKit, type WalletKit, type WalletKitOptions } from './wallet-kit.ts'

/**
 * The props of ConnectKit's `SIWEProvider`.
 *
 * @example
 * <SIWEProvider {...connectKitConfig()}>…</SIWEProvider>
 */
export function connectKitConfig(options: WalletKitOptions = {}): WalletKit {
  return createWalletKit(options)
}
