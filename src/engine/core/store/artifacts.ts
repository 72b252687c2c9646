/** What the provider keeps: a code, a token, a grant, or a login under way. */
export interface ArtifactRecord {
  /** Of its kind and its id, which is the secret. */
  idHash: string
  payload: string
  consumedAt: number | null
  expiresAt: number
}

/** What one request does to them. */
export interface ArtifactChanges {
  puts: Omit<ArtifactRecord, 'consumedAt'>[]
  deletes: string[]
  /** The code or refresh token that pays for it. It counts as unspent if it was first spent after `graceFrom`. */
  spend?: { idHash: string; at: number; graceFrom?: number }
}

export interface ArtifactOperations {
  findArtifact(idHash: string): Promise<ArtifactRecord | undefined>
  /** In one transaction. `false`, with nothing changed, if what was to be spent is spent or gone. */
  changeArtifacts(changes: Partial<ArtifactChanges>): Promise<boolean>
}
