export const percentile = (values, share) => Float64Array.from(values).sort()[Math.floor((values.length - 1) * share)]
export const median = (values) => percentile(values, 0.5)
export const ratio = (a, b) => `${figure(a / b)}×`

export function figure(value) {
  return value.toLocaleString(
    'en',
    value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: value < 10 ? 2 : 3 },
  )
}

export function table(title, head, rows) {
  const line = (cells) => `| ${cells.map((cell) => (typeof cell === 'number' ? figure(cell) : cell)).join(' | ')} |`
  console.log(`\n${title}\n\n${[head, head.map(() => '---'), ...rows].map(line).join('\n')}`)
}

/** Runs each contender once a round, each round from another start. Gives each one's results, less a first round of warm-up. */
export async function interleave(contenders, rounds, measure) {
  const results = contenders.map(() => [])
  for (let round = 0; round <= rounds; round++) {
    for (let turn = 0; turn < contenders.length; turn++) {
      const index = (round + turn) % contenders.length
      const result = await measure(contenders[index])
      if (round > 0) results[index].push(result)
    }
  }
  return results
}

/** How many milliseconds it takes. */
export async function time(work) {
  const startedAt = performance.now()
  await work()
  return performance.now() - startedAt
}

export function check(isRight, what) {
  if (!isRight) throw new Error(`Wrong answer: ${what}`)
}
