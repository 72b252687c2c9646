// This tree against the last release, which is built from git. RELEASE_FOLDER names a clone that is built already.
import { execSync } from 'node:child_process'
import { symlinkSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { compareServers } from './http.js'
import { prepareWallets } from './load.js'
import { ratio, table } from './report.js'
import { folder, RELEASE, runCommand, startHelper, WALLETGATE } from './servers.js'

const LAST_RELEASE = '1f6b398'

export async function release() {
  const clone = join(folder, 'release')
  if (process.env.RELEASE_FOLDER) symlinkSync(resolve(process.env.RELEASE_FOLDER), clone)
  else execSync(`git clone -q . "${clone}" && cd "${clone}" && git checkout -q ${LAST_RELEASE} && npm ci`)
  const receiver = await startHelper('receiver')
  const { rows } = await compareServers([WALLETGATE, withWebhooks(receiver), RELEASE])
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
  console.log(`\nWebhooks received: ${await (await fetch(`http://127.0.0.1:${receiver.port}`)).text()}`)
  await receiver.stop()
}

function withWebhooks({ port }) {
  return {
    ...WALLETGATE,
    name: 'Webhooks',
    env: { AUTH_WEBHOOK_URL: `http://127.0.0.1:${port}`, AUTH_WEBHOOK_SECRET: `whsec_${'a'.repeat(32)}` },
    // The first wallets are those whose sessions are checked.
    async seed(database) {
      const path = join(folder, 'granted.csv')
      writeFileSync(
        path,
        prepareWallets(5000)
          .slice(0, 5000)
          .map(({ address }) => address)
          .join('\n'),
      )
      await runCommand(WALLETGATE, database, 'users', 'import', path, '--role', 'member', '--role', 'editor')
    },
  }
}
