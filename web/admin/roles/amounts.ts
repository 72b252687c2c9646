// Amounts as people type them. `5.000` is five in London and five thousand in Berlin, so the browser's locale decides.

const GROUPED = /^[1-9]\d{0,2}(?:_\d{2,3})*_\d{3}$/

function decimalMarkOf(locale: string): '.' | ',' {
  return (0.5).toLocaleString(locale).includes(',') ? ',' : '.'
}

/** A rule's amount as this locale writes it. It has no separator of thousands, and `readAmount` reads it back. */
export function showAmount(amount: string | number, locale = navigator.language): string {
  const [whole = '', fraction = ''] = String(amount).split('.')
  const digits = fraction.replace(/0+$/, '')
  return digits ? `${whole}${decimalMarkOf(locale)}${digits}` : whole
}

/** Gives the amount as a rule spells it, or the problem with what was typed. */
export function readAmount(typed: string, locale = navigator.language): { amount: string } | { problem: string } {
  const readings = findReadings(normalise(typed), decimalMarkOf(locale))
  const [amount, other] = readings
  if (amount === undefined)
    return { problem: `Write the amount in digits, such as 1000 or ${showAmount(0.5, locale)}.` }
  if (other !== undefined) {
    const choice = readings.map((each) => showAmount(each, locale)).join(' or ')
    return { problem: `“${typed.trim()}” can be read in two ways. Write ${choice}, whichever you mean.` }
  }
  return amount === '0' ? { problem: 'The amount must be more than 0.' } : { amount }
}

/** Says how large it is with no mark that could be misread. */
export function echoAmount(amount: string, locale = navigator.language): string {
  const [whole = '', fraction] = amount.split('.')
  if (fraction === undefined) return `Read as exactly ${whole}.`
  return `Read as ${showAmount(amount, locale)}, which is between ${whole} and ${BigInt(whole) + 1n}.`
}

/** Leaves ASCII digits, `_` for what can only part thousands, and `;` for what can only start the decimals. */
function normalise(typed: string): string {
  return typed
    .replace(/\p{Cf}/gu, '')
    .trim()
    .replace(/\p{Nd}/gu, toAsciiDigit)
    .replace(/[\s'’٬]/g, '_')
    .replace(/[;．，٫]/g, (mark) => ({ '．': '.', '，': ',', '٫': ';' })[mark] ?? '?')
}

/** Unicode keeps the digits of each script in a row, from zero to nine. */
function toAsciiDigit(digit: string): string {
  const code = digit.codePointAt(0) ?? 0
  let zero = code
  while (/\p{Nd}/u.test(String.fromCodePoint(zero - 1))) zero--
  return String((code - zero) % 10)
}

function findReadings(text: string, ownMark: string): string[] {
  const [, whole = '', mark, fraction = ''] = /^([1-9]\d*)([.,])(\d{3,})$/.exec(text) ?? []
  if (mark === undefined) {
    // Any other form can be read in one way at most, whatever the locale.
    const amount = readWith(text, '.', ',') ?? readWith(text, ',', '.')
    return amount === undefined ? [] : [amount]
  }
  const [large, small] = [spell(whole + fraction, ''), spell(whole, fraction)]
  // Nobody writes five as 5.000, so those zeros are likelier to be thousands in another country's way.
  if (mark === ownMark) return /^\d\d0$/.test(fraction) ? [large, small] : [small]
  return GROUPED.test(`${whole}_${fraction}`) ? [large] : [large, small]
}

function readWith(text: string, decimalMark: string, groupMark: string): string | undefined {
  // Nobody parts thousands in two ways, so the comma of 1 234,567 starts its decimals.
  if (text.includes('_') && text.includes(groupMark)) return undefined
  const [whole = '', fraction = '', ...rest] = text
    .replaceAll(groupMark, '_')
    .replace(';', decimalMark)
    .split(decimalMark)
  const isSound = rest.length === 0 && (/^\d*$/.test(whole) || GROUPED.test(whole)) && /^\d*$/.test(fraction)
  return isSound && whole + fraction ? spell(whole.replaceAll('_', ''), fraction) : undefined
}

function spell(whole: string, fraction: string): string {
  return showAmount(`${BigInt(whole)}.${fraction}`, 'en')
}
