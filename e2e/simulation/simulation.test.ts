// Real engines on a real database, in a world that a seed makes up. invariants.ts says what must hold.
//
//   SIM_SEED    the first seed. Alone, it runs just that one, and prints its whole log
//   SIM_RUNS    how many seeds
//   SIM_STORE   sqlite or postgres. Only on SQLite does a seed always repeat exactly
//   SIM_FAULTS  the kinds in faults.ts that may happen, with commas between, or none
import { copyFileSync, existsSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { beforeAll, describe, expect, it, vi } from 'vitest'
import { later } from '../support/needs.ts'
import { queryPostgres } from '../support/postgres.ts'
import { POSTGRES, SQLITE, stores } from '../support/stores.ts'
import { FAULTS } from './faults.ts'
import { INVARIANTS } from './invariants.ts'
import { ENVIRONMENT } from './replica.ts'

const { SIM_SEED, SIM_RUNS, SIM_STORE, SIM_FAULTS } = process.env
const isChosen = Boolean(SIM_SEED ?? SIM_RUNS ?? SIM_STORE)
const kinds = isChosen ? [{ sqlite: SQLITE, postgres: POSTGRES }[SIM_STORE ?? 'sqlite']] : stores()
if (!kinds[0]) throw new Error('SIM_STORE must be sqlite or postgres.')
const faults = SIM_FAULTS?.split(',').filter((name) => name !== 'none') ?? Object.keys(FAULTS)
if (!faults.every((name) => FAULTS[name])) throw new Error(`SIM_FAULTS must be among ${Object.keys(FAULTS)}, or none.`)

const USUAL_RUNS = { [SQLITE.name]: 40, [POSTGRES.name]: 3 }
const FAILURES_SHOWN = 3
const LINES_SHOWN = 30

/** Gives a function that runs a seed on a fresh copy of one prepared database. */
async function createRunner(kind: typeof SQLITE) {
  // The engine remembers the nonces that it has seen, so a seed repeats only on modules that have not run it.
  vi.resetModules()
  const { prepareDatabase } = await import('./replica.ts')
  const { simulate } = await import('./simulate.ts')
  // Memory spares each commit its flush to disk.
  const folder = mkdtempSync(join(existsSync('/dev/shm') ? '/dev/shm' : tmpdir(), 'walletgate-'))
  later(() => rmSync(folder, { recursive: true, force: true }))
  const template = kind === SQLITE ? join(folder, 'template') : await kind.create()
  const prepared = await prepareDatabase(template)
  const beside = (name: string) => template.replace(/\w+$/, name)
  const onCluster = (sql: string) => queryPostgres(beside('postgres'), sql)

  return async (seed: number) => {
    if (kind === SQLITE) copyFileSync(template, beside('run'))
    else await onCluster(`create database run template ${template.split('/').at(-1)}`)
    try {
      return await simulate(seed, { ...prepared, url: beside('run') }, faults)
    } finally {
      if (kind === POSTGRES) await onCluster('drop database run with (force)')
    }
  }
}

describe.each(kinds)('roles on a bad day, on $name', (kind) => {
  const runs = Number(SIM_RUNS ?? (SIM_SEED ? 1 : USUAL_RUNS[kind.name]))
  const first = Number(SIM_SEED ?? 1)
  let run: Awaited<ReturnType<typeof createRunner>>
  beforeAll(async () => {
    run = await createRunner(kind)
    for (const [name, value] of Object.entries(ENVIRONMENT)) vi.stubEnv(name, value)
    return vi.unstubAllEnvs
  })

  it(`keeps every invariant through ${runs} seeds`, { timeout: 180_000 + runs * 30_000 }, async () => {
    const failures: string[] = []
    const stories: string[] = []
    for (let seed = first; seed < first + runs; seed++) {
      const { log, breaches } = await run(seed)
      if (SIM_SEED && runs === 1) process.stdout.write(`${log.join('\n')}\n`)
      for (const [name, { what, line }] of breaches) {
        failures.push(`${name}, SIM_SEED=${seed}: ${what}`)
        const lastSteps = log.slice(0, line).slice(-LINES_SHOWN).join('\n')
        if (stories.length < FAILURES_SHOWN) stories.push(`SIM_SEED=${seed} breaks: ${INVARIANTS[name]}\n${lastSteps}`)
      }
    }
    const summary = `${failures.length} breaches in ${runs} seeds:\n${failures.sort().join('\n')}`
    if (failures.length > 0) expect.fail([...stories, summary].join('\n\n'))
  })

  it.runIf(kind === SQLITE && !isChosen)('repeats a seed exactly', async () => {
    const seed = first + runs
    const afterOthers = await run(seed)
    const alone = await (await createRunner(kind))(seed)
    expect(alone.log).toEqual(afterOthers.log)
  })
})
