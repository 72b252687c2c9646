/** A sign-in that one browser started and another's wallet approves. */
export interface HandoffRecord {
  id: string
  /** The mode of the browser that started it, and the hash of its binding. */
  kind: 'cookie' | 'bearer' | 'ticket'
  bindingHash: string
  origin: string
  device: string
  wrongCodes: number
  /** These three are set by the approval. */
  codeHash: string | null
  message: string | null
  signature: string | null
  expiresAt: number
}

export interface Approval {
  nonce: string
  codeHash: string
  message: string
  signature: string
}

export interface HandoffOperations {
  addHandoff(handoff: HandoffRecord): Promise<void>
  findHandoff(id: string): Promise<HandoffRecord | undefined>
  /** Binds the wallet's attempt to the code, so that only the code can redeem it. `false` if it was approved before. */
  approveHandoff(id: string, approval: Approval): Promise<boolean>
  /** Judges one code at a time, and deletes the hand-off at its `maxWrong`th wrong one. Gives it as it then is. */
  tryHandoffCode(id: string, codeHash: string, maxWrong: number): Promise<HandoffRecord | undefined>
}
