// Calls pkg's single-executable builder. Its command line has no way to pass assets.
const job = require(process.argv[2]);
const { default: buildExecutable } = require(`${job.pkg}/lib-es5/sea.js`);

// The blob records the main script's path, which must not be one of this machine. pkg works in a folder that it makes
// directly under TMPDIR, so from there the script has this relative path.
const seaConfig = {
  main: "../main.cjs",
  assets: job.assets,
  ...(job.execArgv.length > 0 && { execArgv: job.execArgv }),
};
require("node:fs").copyFileSync(job.main, `${require("node:os").tmpdir()}/main.cjs`);

buildExecutable(job.main, { targets: [job.target], signature: false, seaConfig }).catch((error) => {
  console.error([error.message, error.cause?.message].filter(Boolean).join(": ").replaceAll("\n", " "));
  process.exitCode = 1;
});
