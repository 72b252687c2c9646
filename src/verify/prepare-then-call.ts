import type { Hex } from '../message/hex.ts'

interface Call {
  to: Hex
  data: Hex
}

const OP = {
  MUL: '02',
  EQ: '14',
  CODESIZE: '38',
  CODECOPY: '39',
  RETURNDATASIZE: '3d',
  POP: '50',
  GAS: '5a',
  PUSH2: '61',
  PUSH20: '73',
  CALL: 'f1',
  RETURN: 'f3',
  STATICCALL: 'fa',
}

const push = (value: number): string => OP.PUSH2 + value.toString(16).padStart(4, '0')
const pushAddress = (address: Hex): string => OP.PUSH20 + address.slice(2)
const sizeOf = (data: Hex): number => data.length / 2 - 1

/**
 * Creation code for an `eth_call` that makes the `prepare` call, then returns the one word that `ask` answers, or
 * nothing. It runs in the node's memory only, so nothing is deployed.
 *
 * The validator that ships with `ox` and viem gives up on a deployed account that reverts before its prepare call,
 * which is how a Safe says no.
 */
export function prepareThenCall(prepare: Call, ask: Call): Hex {
  const program = (start: number): string =>
    [
      // Copy this code into memory, with the two inputs that follow it.
      [OP.CODESIZE, push(0), push(0), OP.CODECOPY],
      // The prepare call may fail, as a factory does when the account exists. The account has the last word.
      [push(0), push(0), push(sizeOf(prepare.data)), push(start), push(0), pushAddress(prepare.to), OP.GAS, OP.CALL],
      [OP.POP],
      [push(32), push(0), push(sizeOf(ask.data)), push(start + sizeOf(prepare.data)), pushAddress(ask.to)],
      [OP.GAS, OP.STATICCALL],
      // Return 32 bytes if it succeeded with exactly 32, else none.
      [OP.RETURNDATASIZE, push(32), OP.EQ, OP.MUL, push(32), OP.MUL, push(0), OP.RETURN],
    ]
      .flat()
      .join('')
  return `0x${program(program(0).length / 2)}${prepare.data.slice(2)}${ask.data.slice(2)}`
}
