#!/usr/bin/env node
// The npm `solc` package behind the two flags of a native solc that py-solc-x, forge and Slither use.
// The package's own `solcjs` prints a line before its JSON, and cuts long piped output short.
const fs = require("node:fs");
const solc = require("solc");

if (process.argv.includes("--version")) {
  console.log(`solc, the solidity compiler commandline interface\nVersion: ${solc.version()}`);
} else if (process.argv.includes("--standard-json")) {
  process.stdout.write(solc.compile(fs.readFileSync(0, "utf8")));
} else {
  console.error("Only --version and --standard-json are supported.");
  // Not process.exit, which drops whatever is still in the pipe.
  process.exitCode = 2;
}
