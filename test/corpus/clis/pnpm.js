// needs pnpm@10.34.10
export default {
  files: {
    "package.json": {
      name: "demo",
      version: "1.0.0",
      scripts: {
        go: '"$npm_node_execpath" script.js a',
      },
    },
    "script.js": "console.log('script got', process.argv[2], 6 * 7);",
  },
  runs: ["run go", "install --offline --reporter silent --lockfile-only", ["run missing", 1]],
};
