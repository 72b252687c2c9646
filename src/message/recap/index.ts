export { decodeRecap, encodeRecap, type Recap } from './codec.ts'
export { grantsAbility } from './grants.ts'
export { addRecap, readRecap, translateRecap } from './statement.ts'
