// A search ignores case, accents and apostrophes. Names are stored only as they were written, so it is the word that is
// widened, into a regular expression of all its spellings. JavaScript and PostgreSQL read it alike, in any locale.

/** Letters that Unicode does not take apart, and dashes, as someone types them whose keyboard lacks them. */
const PLAIN: Record<string, string> = {
  æ: 'ae',
  œ: 'oe',
  þ: 'th',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  ħ: 'h',
  '‐': '-',
  '‑': '-',
  '–': '-',
}
const APOSTROPHES = "'‘’ʼʻ´"
/** Accents that are stored apart from their letter, and apostrophes. */
const IGNORED = `[\\u0300-\\u036f${toCodes(APOSTROPHES)}]`
const IGNORED_ANYWHERE = new RegExp(IGNORED, 'gu')
const WORD_BREAK = `[${toCodes(` \u00a0\u3000-‐‑–.@_("“„«${APOSTROPHES}`)}]`
const STARTS_WITH_BREAK = new RegExp(`^${WORD_BREAK}`, 'u')
const HAS_NO_SPACES = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}]/u
// The alphabets that have cases or accents end here.
const LAST_LETTER = 0x2dff

let spellings: Map<string, string> | undefined

/** Matches where `word` starts a word of a text that begins with a space. */
export function toWordPattern(word: string): string {
  const plain = toPlain(word)
  // Each of these pairs may be stored as one letter, such as ß.
  const pieces = plain.match(/ss|ae|oe|th|./gu) ?? []
  const start = STARTS_WITH_BREAK.test(plain) || HAS_NO_SPACES.test(plain) ? '' : WORD_BREAK
  return start + pieces.map(toPiecePattern).join(`${IGNORED}*`)
}

/** In lower case, with no accents or apostrophes. */
export function toPlain(text: string): string {
  const letters = [...text.normalize('NFD').replace(IGNORED_ANYWHERE, '').normalize()]
  // The way through upper case makes "ss" of ß, and one letter of σ and ς.
  const lowered = letters.map((letter) => letter.toLowerCase().toUpperCase().toLowerCase())
  return lowered.map((letter) => PLAIN[letter] ?? letter).join('')
}

function toPiecePattern(piece: string): string {
  spellings ??= listSpellings()
  const letters = spellings.get(piece)
  const whole = letters ? `[${toCodes(letters)}]` : piece
  // A pair has two letters, and a Korean syllable or a kana may be stored as its parts.
  const parts = [...piece.normalize('NFD')]
  return parts.length > 1 ? `(?:${whole}|${parts.map(toPiecePattern).join(`${IGNORED}*`)})` : whole
}

/** For each plain spelling, the characters that have it. */
function listSpellings(): Map<string, string> {
  const found = new Map<string, string>()
  for (let code = 0x20; code <= LAST_LETTER; code++) {
    const character = String.fromCharCode(code)
    const plain = toPlain(character)
    found.set(plain, (found.get(plain) ?? '') + character)
  }
  return found
}

function toCodes(characters: string): string {
  return [...characters].map((character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`).join('')
}
