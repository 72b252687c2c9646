import { compile } from './solidity.ts'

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
  compiled ??= compile(SOURCE)
  const deploy = (name) => chain.deploy(compiled[name])
  return { coin: await deploy('Coin'), pass: await deploy('Pass'), items: await deploy('Items') }
}
