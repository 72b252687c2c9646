// This tree against the last release, which is built from git. RELEASE_FOLDER names a clone that is built already.
import { execSync } from 'node:child_process'
import { symlinkSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { compareServers } from './http.js'
import { table } from './report.js'
import { folder, RELEASE, WALLETGATE } from './servers.js'

const LAST_RELEASE = 'f5cc11f'

export async function release() {
  const clone = join(folder, 'release')
  if (process.env.RELEASE_FOLDER) symlinkSync(resolve(process.env.RELEASE_FOLDER), clone)
  else execSync(`git clone -q . "${clone}" && cd "${clone}" && git checkout -q ${LAST_RELEASE} && npm ci`)
  const { rows } = await compareServers([WALLETGATE, RELEASE])
  table('Against the last release', ['', 'Now', 'Release', 'Ratio'], rows)
}
