import { expect, it } from 'vitest'
import { echoAmount, readAmount, showAmount } from '../../web/admin/roles/amounts.ts'

const LOCALES = ['en', 'de', 'de-CH', 'fr', 'es', 'pt-BR', 'en-IN', 'ar-EG', 'fa', 'bn', 'my', 'ja']

it.each([
  ['de', '5.000', '5000'],
  ['de', '1,125', '1.125'],
  ['de', '0,5', '0.5'],
  ['de', '0.125', '0.125'],
  ['de', '2.5', '2.5'],
  ['de', '1,000.5', '1000.5'],
  ['en', '1,000', '1000'],
  ['en', '1.125', '1.125'],
  ['en', '0,5', '0.5'],
  ['en', '.5', '0.5'],
  ['en', '1.000.000', '1000000'],
  ['en', ' 1 000,50 ', '1000.5'],
  ['en', "1'000", '1000'],
  ['en', '１２．５', '12.5'],
  ['en', '9007199254740993.000000000000000001', '9007199254740993.000000000000000001'],
])('in %s reads %s as %s', (locale, typed, amount) => {
  expect(readAmount(typed, locale)).toEqual({ amount })
})

it.each([
  ['en', '5.000', 'Write 5000 or 5,'],
  ['de', '2,500', 'Write 2500 or 2,5,'],
  ['en', '1,0000', 'Write 10000 or 1,'],
  ['de', '1000.125', 'Write 1000125 or 1000,125,'],
  ['en', '0,0', 'more than 0'],
  ...['', '.', '-1', '1e3', '5k', '10²', '1 5', '1;5', '1.2.3', '1,00,0', '0x10'].map((text) => [
    'de',
    text,
    'or 0,5.',
  ]),
])('in %s asks about "%s"', (locale, typed, words) => {
  expect(readAmount(typed, locale)).toEqual({ problem: expect.stringContaining(words) })
})

it.each(LOCALES)('reads what %s itself writes, and a stored amount as it is shown there', (locale) => {
  for (const amount of ['0.5', '0.125', '1.125', '5000', '12500', '1000.5', '1234567.891']) {
    expect(readAmount(Number(amount).toLocaleString(locale), locale)).toEqual({ amount })
    expect(readAmount(showAmount(amount, locale), locale)).toEqual({ amount })
  }
  expect(readAmount(showAmount('5.000', locale), locale)).toEqual({ amount: '5' })
})

it('echoes an amount so that its size is plain', () => {
  expect(echoAmount('5000', 'de')).toBe('Read as exactly 5000.')
  expect(echoAmount('1.125', 'de')).toBe('Read as 1,125, which is between 1 and 2.')
})
