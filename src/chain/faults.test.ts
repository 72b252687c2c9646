import { expect, it } from 'vitest'
import { EndpointError, judge } from './faults.ts'

it.each([
  [{ code: -32_000, message: 'execution reverted' }],
  [{ code: 3, message: 'execution reverted: out of gas', data: '0x08c379a0' }],
  [{ code: -32_000, message: 'Execution reverted (Not a member)' }],
  [{ code: -32_000, message: 'rpc error: code = Unknown desc = execution reverted' }],
  [{ code: -32_015, message: 'VM execution error.', data: 'revert' }],
  [{ code: -32_015, message: 'VM execution error.', data: 'Reverted 0x1234' }],
  [{ code: -32_603, message: 'Error: Transaction reverted without a reason string' }],
  [{ code: -32_603, message: "Error: VM Exception while processing transaction: reverted with reason string 'No'" }],
  [{ code: -32_000, message: 'VM Exception while processing transaction: revert No' }],
  [{ code: -32_000, message: 'invalid opcode: INVALID' }],
])("%o is the contract's own revert", (error) => {
  expect(judge(error)).toHaveProperty('reverted')
})

it.each([
  'failed to revert to snapshot',
  'state was reverted',
  'internal error: revert journal is corrupt',
  'upstream reverted to a backup',
])('"%s" is the fault of the node', (message) => {
  expect(judge({ code: -32_000, message })).toBeInstanceOf(EndpointError)
})
