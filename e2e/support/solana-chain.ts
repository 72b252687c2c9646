// The real token programs in `litesvm`, behind as much JSON-RPC as a gate needs.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import * as kit from '@solana/kit'
import { getCreateAccountInstruction } from '@solana-program/system'
import * as token from '@solana-program/token'
import { FailedTransactionMetadata, LiteSVM } from 'litesvm'
import { later } from './needs.ts'

export const PROGRAMS = {
  Token: token.TOKEN_PROGRAM_ADDRESS,
  'Token-2022': 'TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb',
}

export async function startSolana() {
  const [svm, payer] = [new LiteSVM(), await kit.generateKeyPairSigner()]
  svm.airdrop(payer.address, 10n ** 12n)
  const cluster = { url: '', slot: 1000, index: undefined, genesis: '5eykt4UsFv8P8NJdTREpY1vzqKqZKvdpKuc147dw2N9d' }

  const show = ({ data, programAddress }) => ({
    data: [Buffer.from(data).toString('base64'), 'base64'],
    owner: programAddress,
  })
  const addressAt = (data, offset) => kit.getAddressDecoder().decode(data.subarray(offset, offset + 32))
  const methods = {
    getBalance: (owner) => `bare ${svm.getBalance(owner) ?? 0}`,
    getAccountInfo: (address) => (svm.getAccount(address).exists ? show(svm.getAccount(address)) : null),
    getTokenAccountsByOwner: (owner, { mint }) =>
      svm
        .getProgramAccounts(svm.getAccount(mint).programAddress)
        .filter(({ data }) => data.length >= 165 && addressAt(data, 0) === mint && addressAt(data, 32) === owner)
        .map((account) => ({ pubkey: account.address, account: show(account) })),
  }
  /** As in Metaplex's reference server, the filter matches whatever claims the collection. */
  function searchAssets({ ownerAddress, grouping: [, collection], limit, page }) {
    const found = cluster.index.filter(({ claims, foundFor }) => claims === collection && foundFor === ownerAddress)
    const items = found.slice((page - 1) * limit, page * limit).map(({ item }) => item)
    return { total: items.length, limit, page, items }
  }
  function run(method, params) {
    if (method === 'getGenesisHash') return { result: cluster.genesis }
    if (method === 'searchAssets' && cluster.index) return { result: searchAssets(params) }
    if (method === 'getAsset' && cluster.index)
      return { result: cluster.index.find(({ item }) => item.id === params.id).item }
    if (!methods[method]) return { error: { code: -32_601, message: 'Method not found' } }
    return { result: { context: { slot: cluster.slot }, value: methods[method](...params) } }
  }
  const answer = ({ id, method, params }) => ({ jsonrpc: '2.0', id, ...run(method, params) })
  const server = createServer(async (request, response) => {
    const body = JSON.parse(await text(request))
    response.end(JSON.stringify(Array.isArray(body) ? body.map(answer) : answer(body)).replace(/"bare (\d+)"/g, '$1'))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  later(() => server.close().closeAllConnections())
  cluster.url = `http://127.0.0.1:${server.address().port}`

  async function send(instructions) {
    const message = kit.pipe(
      kit.createTransactionMessage({ version: 0 }),
      (draft) => kit.setTransactionMessageFeePayerSigner(payer, draft),
      (draft) => svm.setTransactionMessageLifetimeUsingLatestBlockhash(draft),
      (draft) => kit.appendTransactionMessageInstructions(instructions, draft),
    )
    const outcome = svm.sendTransaction(await kit.signTransactionMessageWithSigners(message))
    if (outcome instanceof FailedTransactionMetadata) throw new Error(outcome.toString())
    cluster.slot++
    svm.expireBlockhash()
    return outcome
  }

  /** An `extension` of Token-2022 is the size of its state, and the data of the instruction that starts it. */
  async function createMint(programAddress, decimals, extension = undefined) {
    const [mint, config] = [await kit.generateKeyPairSigner(), { programAddress }]
    const create = (newAccount, space) =>
      getCreateAccountInstruction({ payer, newAccount, space, programAddress, lamports: 10n ** 8n })
    const onMint = (data) => ({
      programAddress,
      data,
      accounts: [
        { address: mint.address, role: kit.AccountRole.WRITABLE },
        { address: payer.address, role: kit.AccountRole.READONLY_SIGNER },
      ],
    })
    await send([
      create(mint, extension ? 170 + extension.size : 82),
      ...(extension ? [onMint(extension.start(kit.getAddressEncoder().encode(payer.address)))] : []),
      token.getInitializeMint2Instruction({ mint: mint.address, decimals, mintAuthority: payer.address }, config),
    ])
    return {
      address: mint.address,
      instruct: (data) => send([onMint(data)]),
      /** The program's own text for an amount, which is what wallets show. */
      async show(amount) {
        const outcome = await send([token.getAmountToUiAmountInstruction({ mint: mint.address, amount }, config)])
        return Buffer.from(outcome.returnData().data()).toString()
      },
      /** Into a new account each time. Under Token-2022 it has an extension, which makes it longer. */
      async give(owner, amount) {
        const account = await kit.generateKeyPairSigner()
        await send([
          create(account, programAddress === PROGRAMS.Token ? 165 : 170),
          token.getInitializeImmutableOwnerInstruction({ account: account.address }, config),
          token.getInitializeAccount3Instruction(
            { account: account.address, mint: mint.address, owner: owner.address },
            config,
          ),
          token.getMintToInstruction(
            { mint: mint.address, token: account.address, mintAuthority: payer, amount },
            config,
          ),
        ])
        return () =>
          send([
            token.getBurnInstruction(
              { account: account.address, mint: mint.address, authority: owner.kit, amount },
              config,
            ),
          ])
      },
    }
  }
  const setLamports = ({ address }, lamports) =>
    svm.setAccount({
      address,
      lamports,
      data: new Uint8Array(),
      executable: false,
      programAddress: '1'.repeat(32),
      space: 0n,
    })
  const setTime = (seconds) => svm.setClock(Object.assign(svm.getClock(), { unixTimestamp: BigInt(seconds) }))
  return Object.assign(cluster, { createMint, setLamports, setTime })
}
