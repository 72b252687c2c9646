import { expect, it } from 'vitest'
import { codeOf } from '../support/docs.ts'
import { freePort, tempFolder } from '../support/needs.ts'
import { INSTALL_MS, launch, shell, userEnv } from '../support/server.ts'
import { visitor } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

it("serves from a fresh clone with the README's first command, in under 400 MB", { timeout: INSTALL_MS }, async () => {
  const [cwd, port] = [tempFolder(), await freePort()]
  await shell(`git clone --quiet "${process.cwd()}" .`, cwd)
  const [start] = codeOf('README.md', 'sh')[0].split('\n')
  const server = launch('sh', ['-c', start], { cwd, env: userEnv({ PORT: port }), detached: true })
  const [, origin] = await server.waitFor(/listening on (http:[^"]+)/, INSTALL_MS)
  expect((await visitor({ origin, fetch }).signIn(newWallet())).status).toBe(200)
  expect(Number.parseInt(await shell('du -sm .', cwd), 10)).toBeLessThan(400)
  expect(await shell('git status --porcelain', cwd)).toBe('')
})
