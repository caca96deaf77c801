// node compile.mjs MODULE TARGET [LEVEL]: compiles standard input with the module from compiler/.

import { readFileSync } from "node:fs";

const [path, target, level = "1"] = process.argv.slice(2);
const blocade = (await WebAssembly.instantiate(readFileSync(path))).instance.exports;

/** @type {(length: number) => Uint8Array} A view of the module's buffer, at this length. */
const buffer = (length) => {
  const address = blocade.resize(length) >>> 0;
  return new Uint8Array(blocade.memory.buffer, address, length);
};

const name = Buffer.from(target);
const request = Buffer.concat([name, readFileSync(0)]);
buffer(request.length).set(request);
const hasSucceeded = blocade.compile(name.length, Number(level));
const result = buffer(blocade.length());
if (hasSucceeded) {
  process.stdout.write(result);
} else {
  console.error(new TextDecoder().decode(result));
  process.exitCode = 1;
}
