import { encodeFunctionData, encodeFunctionResult, multicall3Abi } from 'viem'
import { expect, it } from 'vitest'
import { decodeAggregate, encodeAggregate, MULTICALL } from './aggregate.ts'

const AGGREGATE = { abi: multicall3Abi, functionName: 'aggregate3' }
const DATA = [0, 4, 32, 36, 68].map((length) => `0x${'ab'.repeat(length)}`)

it.each([[[]], [DATA]])('encodes as viem does', (list) => {
  const calls = list.map((callData) => ({ target: MULTICALL, allowFailure: true, callData }))
  expect(encodeAggregate(list.map((data) => ({ to: MULTICALL, data }))).data).toBe(
    encodeFunctionData({ ...AGGREGATE, args: [calls] }),
  )
})

it('decodes what viem encodes, and nothing that is cut short or of another length', () => {
  const result = DATA.map((returnData, index) => ({ success: index !== 1, returnData }))
  const output = encodeFunctionResult({ ...AGGREGATE, result })
  expect(decodeAggregate(output, DATA.length)).toEqual(DATA.with(1, undefined))
  expect(decodeAggregate(output, DATA.length - 1)).toBeUndefined()
  for (let end = 2; end < output.length; end++)
    expect(decodeAggregate(output.slice(0, end), DATA.length)).toBeUndefined()
})
