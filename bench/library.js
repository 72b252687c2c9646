import { gzipSync } from 'node:zlib'
import { verifySignIn } from '@solana/wallet-standard-util'
import { buildSync } from 'esbuild'
import { SiweMessage } from 'siwe'
import { verifyMessage as viemVerify } from 'viem'
import { parseSiweMessage, validateSiweMessage } from 'viem/siwe'
import { createNonce, parseMessage } from '../dist/message/index.js'
import { verifyMessage } from '../dist/verify/index.js'
import { verifyMessage as verifySolanaMessage } from '../dist/verify/solana/index.js'
import { check, interleave, median, ratio, table } from './report.js'
import { newWallet, signedMessage, signedSolanaMessage } from './wallets.js'

const ROUNDS = 7
const domain = 'localhost'

function signedEthereumMessage(nonce) {
  const wallet = newWallet()
  return { address: wallet.address, ...signedMessage(wallet, nonce) }
}

/** Through JSON, so that the text is one flat string, as it is when it comes from a request. */
function newCases({ count, sign = signedEthereumMessage, edit = (text) => text }) {
  const cases = Array.from({ length: count }, () => {
    const nonce = createNonce()
    const signed = sign(nonce)
    return { ...signed, nonce, message: edit(signed.message) }
  })
  return JSON.parse(JSON.stringify(cases))
}

/** Microseconds a message. No message, nor any address, is seen twice. */
async function time(contender) {
  const { count, run } = contender
  const cases = newCases(contender)
  const startedAt = performance.now()
  for (const each of cases) {
    const result = run(each)
    check((result instanceof Promise ? await result : result).address === each.address, each.message)
  }
  return ((performance.now() - startedAt) * 1000) / count
}

const medians = async (contenders) => (await interleave(contenders, ROUNDS, time)).map(median)

export async function library() {
  const parse = await medians([
    { count: 5000, run: ({ message }) => parseMessage(message) },
    { count: 300, run: ({ message }) => new SiweMessage(message) },
    { count: 5000, run: ({ message }) => parseSiweMessage(message) },
  ])
  const verify = await medians([
    { count: 2000, run: ({ message, signature, nonce }) => verifyMessage({ message, signature, nonce, domain }) },
    {
      count: 150,
      run: async ({ message, signature, nonce }) =>
        (await new SiweMessage(message).verify({ signature, nonce, domain })).data,
    },
    {
      count: 150,
      async run({ message, signature, nonce }) {
        const fields = parseSiweMessage(message)
        return (
          validateSiweMessage({ message: fields, nonce, domain }) &&
          (await viemVerify({ ...fields, message, signature })) &&
          fields
        )
      },
    },
  ])
  const row = (name, [ours, siwe, viem]) => [name, ours, siwe, viem, ratio(siwe, ours), ratio(viem, ours)]
  const head = ['µs a message', 'Walletgate', 'siwe', 'viem', 'Against siwe', 'Against viem']
  table('Library', head, [row('Parse', parse), row('Parse and verify', verify)])

  const [ours, standard] = await medians([
    {
      count: 1000,
      sign: signedSolanaMessage,
      run: ({ message, signature, nonce }) => verifySolanaMessage({ message, signature, nonce, domain }),
    },
    {
      count: 150,
      sign: signedSolanaMessage,
      run({ input, message, signature, key }) {
        const account = { publicKey: Buffer.from(key, 'base64') }
        return (
          verifySignIn(input, {
            account,
            signedMessage: Buffer.from(message),
            signature: Buffer.from(signature, 'base64'),
          }) && input
        )
      },
    },
  ])
  table(
    'Solana',
    ['µs a message', 'Walletgate', 'Wallet Standard', 'Ratio'],
    [['Parse and verify', ours, standard, ratio(standard, ours)]],
  )

  const sizes = [1600, 4000, 8000, 16_000]
  const resource = `\n- https://app.example/${'a'.repeat(77)}`
  const grow = (size) => (text) =>
    `${text}\nResources:${resource.repeat(Math.floor((size - text.length - 11) / resource.length))}`
  const times = await medians(
    sizes.map((size) => ({ count: 500, edit: grow(size), run: ({ message }) => parseMessage(message) })),
  )
  table(
    'Parsing by size',
    ['Bytes', ...sizes],
    [
      ['µs', ...times],
      ['µs a KB', ...times.map((each, i) => (each * 1000) / sizes[i])],
    ],
  )

  const gzipped = (name) => {
    const { outputFiles } = buildSync({
      entryPoints: [`dist/${name}/index.js`],
      bundle: true,
      minify: true,
      format: 'esm',
      write: false,
    })
    return [`walletgate/${name}`, gzipSync(outputFiles[0].contents).length]
  }
  table('Bundles', ['Minified and gzipped', 'Bytes'], ['message', 'client'].map(gzipped))
  return { parse, verify }
}
