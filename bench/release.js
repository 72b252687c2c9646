// This tree against the last release, which is built from git the first time.
import { execSync } from 'node:child_process'
import { existsSync, rmSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { compareServers } from './http.js'
import { prepareWallets } from './load.js'
import { ratio, table } from './report.js'
import { folder, runCommand, startHelper, WALLETGATE } from './servers.js'

const LAST_RELEASE = 'd114e95'

/** RELEASE_FOLDER names a clone that is built already. */
export function lastRelease() {
  const clone = resolve(process.env.RELEASE_FOLDER ?? `bench/node_modules/.cache/${LAST_RELEASE}`)
  if (!process.env.RELEASE_FOLDER && !existsSync(join(clone, 'dist/THIRD-PARTY-NOTICES.txt'))) {
    rmSync(clone, { recursive: true, force: true })
    execSync(`git clone -q . "${clone}" && cd "${clone}" && git checkout -q ${LAST_RELEASE} && npm ci`)
  }
  return { ...WALLETGATE, name: 'Release', script: join(clone, 'dist/bin/walletgate.js') }
}

export async function release() {
  const receiver = await startHelper('receiver')
  const { rows } = await compareServers([WALLETGATE, { ...withWebhooks(receiver), seed: grantRoles }, lastRelease()])
  const against = rows.map(([name, now, busy, released]) => [
    name,
    now,
    busy,
    released,
    ratio(now, released),
    ratio(busy, released),
  ])
  table(
    'Against the last release',
    ['', 'Now', 'With webhooks and grants', 'Release', 'Ratio', 'Ratio with those'],
    against,
  )
  console.log(`\nWebhooks received: ${await receiver.count()}`)
  await receiver.stop()
}

export function withWebhooks({ port }) {
  const env = { AUTH_WEBHOOK_URL: `http://127.0.0.1:${port}`, AUTH_WEBHOOK_SECRET: `whsec_${'a'.repeat(32)}` }
  return { ...WALLETGATE, name: 'Webhooks', env }
}

/** To the first wallets, which are those whose sessions are checked. */
async function grantRoles(database) {
  const path = join(folder, 'granted.csv')
  const wallets = prepareWallets(5000).slice(0, 5000)
  writeFileSync(path, wallets.map(({ address }) => address).join('\n'))
  await runCommand(WALLETGATE, database, 'users', 'import', path, '--role', 'member', '--role', 'editor')
}
