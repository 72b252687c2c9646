// SQLite has no regular expressions, and knows the cases of ASCII letters only. So it asks JavaScript about a word.
import { type Expression, type SqlBool, sql } from 'kysely'
import { toPlain, toWordPattern } from '../word-pattern.ts'
import type { Sqlite } from './types.ts'

const MAX_KEPT = 100

export function addWordFunction(sqlite: Sqlite): void {
  const patterns = new Map<string, RegExp>()
  sqlite.function('has_word', (text, word) => {
    let pattern = patterns.get(word)
    if (!pattern) {
      if (patterns.size === MAX_KEPT) patterns.clear()
      pattern = new RegExp(toWordPattern(word), 'u')
      patterns.set(word, pattern)
    }
    return Number(pattern.test(text))
  })
}

/** A call to JavaScript is slow, so text in ASCII gets one only if it holds the word or an apostrophe. */
export function hasWord(columns: string[], word: string): Expression<SqlBool> {
  const refs = columns.map(sql.ref)
  const plain = `%${toPlain(word).replace(/[!%_]/g, '!$&')}%`
  const mayHaveIt = refs.map(
    (ref) => sql`${ref} is not null and
      (length(${ref}) <> octet_length(${ref}) or ${ref} like ${plain} escape '!' or ${ref} like '%''%')`,
  )
  return sql`((${sql.join(mayHaveIt, sql` or `)}) and has_word(concat_ws(' ', ' ', ${sql.join(refs)}), ${word}))`
}
