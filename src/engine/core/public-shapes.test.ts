import fc from 'fast-check'
import { expect, it } from 'vitest'
import { toTime } from './public-shapes.ts'

it('writes any time as toISOString does', () => {
  const edges = fc
    .tuple(fc.integer({ min: 0, max: 4e7 }), fc.constantFrom(-1, 0, 1))
    .map(([minute, off]) => minute * 60_000 + off)
  const times = fc.oneof(edges, fc.date({ noInvalidDate: true }).map(Number))
  fc.assert(
    fc.property(times, (time) => toTime(time) === new Date(time).toISOString()),
    { numRuns: 20_000 },
  )
  expect(() => toTime(Number.NaN)).toThrow(RangeError)
})
