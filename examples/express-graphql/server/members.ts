import Database from 'better-sqlite3'

export interface Member {
  /** Walletgate's user id. */
  id: string
  email: string
  account: string
}

export class Members {
  readonly #db: Database.Database

  constructor(path: string) {
    this.#db = new Database(path)
    this.#db.exec(`create table if not exists members (
      id text primary key,
      email text not null unique collate nocase,
      account text not null
    )`)
  }

  /** `false` if the user or the email is already there. */
  add(member: Member): boolean {
    return this.#db.prepare('insert or ignore into members values (:id, :email, :account)').run(member).changes === 1
  }

  find(id: string | undefined): Member | undefined {
    return this.#db.prepare<[string], Member>('select * from members where id = ?').get(id ?? '')
  }

  all(): Member[] {
    return this.#db.prepare<[], Member>('select * from members order by email').all()
  }
}
