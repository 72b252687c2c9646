// Files that people write. Windows editors and PowerShell save them with a byte-order mark, often as UTF-16.

/** A decoder that keeps any byte-order mark, as U+FEFF, for the caller to drop or report. */
export function decoderFor([first, second]: Uint8Array): TextDecoder {
  const isLittleEndian = (first === 0xff && second === 0xfe) || (Boolean(first) && second === 0)
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && Boolean(second))
  return new TextDecoder(isLittleEndian ? 'utf-16le' : isBigEndian ? 'utf-16be' : 'utf-8', { ignoreBOM: true })
}

export function dropByteOrderMark(text: string): string {
  return text.replace(/^\uFEFF+/, '')
}

/** Chats, pages and spreadsheets put marks of direction and spaces of no width around what is copied from them. */
export function dropInvisible(text: string): string {
  return text.replace(/\p{Default_Ignorable_Code_Point}/gu, '')
}

// What Windows-1252 has from 0x80 to 0x9f. Some versions of Node decode those as Latin-1's control codes.
const WINDOWS_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ'

// Western text has no long runs of accents. Those are another code page's, and the pair is UTF-8 in a damaged file.
const NOT_WESTERN = /\P{ASCII}{4,100}|[ÂÃ][\xa0-\xbf]/gu

/** Stands where the encoding could not be told. */
export const UNREADABLE = '\x1a'

/** What is neither UTF-16 nor valid UTF-8 is read as Windows-1252, which is what Excel saves as plain CSV. */
export function decodeSpreadsheet(bytes: Uint8Array): string {
  const decoder = decoderFor(bytes)
  if (decoder.encoding !== 'utf-8') return decoder.decode(bytes)
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes)
  } catch {
    const text = new TextDecoder('windows-1252').decode(bytes)
    return text
      .replace(NOT_WESTERN, UNREADABLE)
      .replace(/[\x80-\x9f]/g, (code) => WINDOWS_EXTRAS.charAt(code.charCodeAt(0) - 0x80))
  }
}
