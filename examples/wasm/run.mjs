// node run.mjs MODULE: runs a module made of run.c on all of standard input.

import { readFileSync } from "node:fs";

const [WORKING, OUTPUT, NEEDS_INPUT, DONE, OUT_OF_MEMORY] = [0, 1, 2, 3, 4];
const END_OF_INPUT = -1;

const program = (await WebAssembly.instantiate(readFileSync(process.argv[2]))).instance.exports;
const input = readFileSync(0).values();
/** @type {number[]} */
const output = [];

program.init();
let status = WORKING;
while (status < DONE) {
  status = program.run(60000);
  if (status === OUTPUT) output.push(program.output());
  if (status === NEEDS_INPUT) program.input(input.next().value ?? END_OF_INPUT);
}
process.stdout.write(Uint8Array.from(output));
if (status !== DONE) {
  console.error(status === OUT_OF_MEMORY ? "the arena is full" : "the output is not a list");
  process.exitCode = 1;
}
