export type { Rpc } from '../chain/chains.ts'
export { AuthError } from '../errors.ts'
export { type VerifiedMessage, type VerifyMessageOptions, verifyMessage } from './verify-message.ts'
export { type VerifySignatureOptions, verifySignature } from './verify-signature.ts'
