// Reads a folder's path from each line, runs its main.wy, leaves the output there and prints a status.
const fs = require("fs");
const readline = require("readline");
const util = require("util");
const vm = require("vm");
const { execute } = require("@wenyan/core");

const TIMEOUT_MS = 60_000;

readline.createInterface({ input: process.stdin }).on("line", (folder) => {
  let [status, stdout, stderr] = [0, "", ""];
  const source = fs.readFileSync(`${folder}/main.wy`, "utf8");
  const output = (...values) => (stdout += util.format(...values) + "\n");
  globalThis.run = () => execute(source, { importPaths: [folder], output, logCallback() {} });

  try {
    vm.runInThisContext("run()", { timeout: TIMEOUT_MS });
  } catch (error) {
    [status, stderr] = [1, String(error)];
  }

  fs.writeFileSync(`${folder}/stdout`, stdout);
  fs.writeFileSync(`${folder}/stderr`, stderr);
  process.stdout.write(`${status}\n`);
});
