/** What the provider keeps: a code, a token, a grant, or a login under way. */
export interface ArtifactRecord {
  /** Of its kind and its id, which is the secret. */
  idHash: string
  payload: string
  consumedAt: number | null
  expiresAt: number
}

export interface ArtifactOperations {
  putArtifact(artifact: Omit<ArtifactRecord, 'consumedAt'>): Promise<void>
  findArtifact(idHash: string): Promise<ArtifactRecord | undefined>
  /** `true` for one caller only. */
  consumeArtifact(idHash: string, at: number): Promise<boolean>
  deleteArtifact(idHash: string): Promise<void>
}
