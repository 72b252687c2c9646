import { walletgate } from './server.ts'

const listed = (help: string, heading: string) =>
  help
    .split(`\n${heading}:\n`)[1]
    ?.split('\n\n')[0]
    .match(/^ {2}\S+( \S+)*/gm)
    .map((line) => line.trim()) ?? []

/** A line for each command, with the arguments and flags that its help names. */
export async function listCommands(path: string[] = []): Promise<string> {
  const { stdout: help } = await walletgate([...path, '--help'])
  const commands = listed(help, 'Commands').map((line) => line.split(/[ |]/)[0])
  if (commands.length > 0) {
    const lines = commands.filter((name) => name !== 'help').map((name) => listCommands([...path, name]))
    return (await Promise.all(lines)).join('')
  }
  const operands =
    help
      .split('\n')[0]
      .replace('[options]', '')
      .match(/[<[]\S+/g) ?? []
  const flags = listed(help, 'Options').flatMap((line) => line.split(', '))
  return `${path.join(' ')}: ${[...operands, ...flags].join(', ')}\n`
}
