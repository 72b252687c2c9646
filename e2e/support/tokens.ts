import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import solc from 'solc'

const SOURCE = `pragma solidity ^0.8.20;
import "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import "@openzeppelin/contracts/token/ERC721/ERC721.sol";
import "@openzeppelin/contracts/token/ERC1155/ERC1155.sol";

contract Coin is ERC20("Coin", "COIN") {
  function decimals() public pure override returns (uint8) { return 6; }
  function mint(address to, uint256 units) external { _mint(to, units); }
}
contract Pass is ERC721("Pass", "PASS") {
  function mint(address to, uint256 id) external { _mint(to, id); }
  function burn(uint256 id) external { _burn(id); }
}
contract Items is ERC1155("") {
  function mint(address to, uint256 id, uint256 count) external { _mint(to, id, count, ""); }
}`

let compiled

/** OpenZeppelin's three kinds of token, which anyone can mint. */
export async function deployTokens(chain) {
  const input = {
    language: 'Solidity',
    sources: { source: { content: SOURCE } },
    settings: { outputSelection: { source: { '*': ['abi', 'evm.bytecode.object'] } } },
  }
  const resolve = (path) => ({ contents: readFileSync(createRequire(import.meta.url).resolve(path), 'utf8') })
  compiled ??= JSON.parse(solc.compile(JSON.stringify(input), { import: resolve })).contracts.source
  const deploy = (name) =>
    chain.deploy({ abi: compiled[name].abi, bytecode: `0x${compiled[name].evm.bytecode.object}` })
  return { coin: await deploy('Coin'), pass: await deploy('Pass'), items: await deploy('Items') }
}
