// Every choice in a run comes from its seed.
import { createHash } from 'node:crypto'

export type Chance = ReturnType<typeof createChance>

export function createChance(seed: string) {
  let bytes = Buffer.alloc(0)
  let refills = 0

  function fraction() {
    if (bytes.length === 0)
      bytes = createHash('shake128', { outputLength: 4096 }).update(`${seed} ${refills++}`).digest()
    const drawn = bytes.readUInt32BE()
    bytes = bytes.subarray(4)
    return drawn / 2 ** 32
  }
  const between = (least: number, most: number) => least + Math.floor(fraction() * (most - least + 1))

  return {
    fraction,
    between,
    oneIn: (times: number) => fraction() * times < 1,
    pick: <Item>(items: readonly Item[]) => items[between(0, items.length - 1)],
  }
}
