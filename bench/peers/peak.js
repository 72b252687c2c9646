// Loaded into a command, to write the most memory that it held, in MB, to PEAK_FILE.
import { readFileSync, writeFileSync } from 'node:fs'

process.on('exit', () => {
  const [, kilobytes] = /VmHWM:\s+(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))
  writeFileSync(process.env.PEAK_FILE, String(kilobytes / 1024))
})
