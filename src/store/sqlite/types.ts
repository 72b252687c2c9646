/** The part of the addon's interface that the store uses. */
export interface Sqlite {
  readonly name: string
  readonly memory: boolean
  readonly inTransaction: boolean
  prepare(sql: string): Prepared
  pragma(text: string, options?: { simple: true }): unknown
  function(name: string, work: (...texts: string[]) => number): unknown
  backup(path: string, options: { progress(): number }): Promise<unknown>
  close(): unknown
}

export interface Prepared {
  run(parameters?: readonly unknown[]): { changes: number }
  /** Has `all` give each row as an array. */
  raw(): Prepared
  all(parameters?: readonly unknown[]): unknown[]
  columns(): { name: string }[]
}

export type Library = new (path: string, options?: { readonly?: boolean }) => Sqlite
