import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { need, tempFolder } from '../support/needs.ts'
import { PEERS } from '../support/runtimes.ts'
import { INSTALL_MS, shell } from '../support/server.ts'

const NODE = join(PEERS, `node_modules/node-linux-${process.arch}/bin/node`)

const STORE_TESTS = 'src/store/store src/store/formats e2e/server/crashes'
// Whatever else rests on Node's own modules. The rest of the package is plain JavaScript.
const NODE_TESTS = [
  'src/verify/verify src/verify/solana src/engine/keys src/engine/outbox/webhooks src/integrations/adapters',
  'e2e/cli/cli e2e/oidc/provider e2e/server/operations e2e/server/server',
].join(' ')

/** What tests print in a copy of this tree whose better-sqlite3 is the one in `addon`, less any binary compiled there. */
async function runTests(addon: string, args: string) {
  const cwd = tempFolder()
  await shell(
    `git ls-files -z --cached --others --exclude-standard | tar -c --null --ignore-failed-read -T - | tar -x -C "${cwd}"
    cp -a dist "${cwd}"
    mkdir "${cwd}/node_modules"
    ln -s "$PWD"/node_modules/* "${cwd}/node_modules"
    rm "${cwd}/node_modules/better-sqlite3"
    mkdir "${cwd}/node_modules/better-sqlite3"
    tar -c -C "${addon}" --exclude ./build --exclude ./deps . | tar -x -C "${cwd}/node_modules/better-sqlite3"`,
    '.',
  )
  const script = `node --version
    node -e "require('better-sqlite3')(':memory:')" 2>/dev/null && echo The addon loads
    node node_modules/vitest/vitest.mjs run --maxWorkers 1 ${args}`
  return shell(script, cwd, { PATH: `${dirname(NODE)}:${process.env.PATH}`, NO_COLOR: '1' })
}

describe.runIf(need(existsSync(NODE), 'Node 24', 'run them on Linux'))('on Node 24', { timeout: INSTALL_MS }, () => {
  it('the store and the server pass their tests with better-sqlite3 13', async () => {
    const output = await runTests(join(PEERS, 'node_modules/better-sqlite3-13'), `${STORE_TESTS} ${NODE_TESTS}`)
    expect(output).toMatch(/^v24\..*The addon loads.*Tests +\d+ passed/s)
  })

  it('SQLite passes its tests with an addon that was never built, as after --ignore-scripts', async () => {
    const output = await runTests('node_modules/better-sqlite3', `${STORE_TESTS} -t 'SQLite|disk refuses'`)
    expect(output).toMatch(/^v24\..*Tests +\d+ passed/s)
    expect(output).not.toContain('The addon loads')
  })

  it("the commands pass their tests on Node's own SQLite", async () => {
    const output = await runTests(
      'node_modules/better-sqlite3',
      'e2e/cli/cli e2e/cli/doctor e2e/cli/operators e2e/cli/upgrade',
    )
    expect(output).toMatch(/^v24\..*Tests +\d+ passed/s)
    expect(output).not.toContain('The addon loads')
  })
})
