import { base, hardhat, mainnet, sepolia } from 'viem/chains'

/** The one list for the wallet button and the server. */
export const CHAINS = [mainnet, base, sepolia, hardhat] as const
