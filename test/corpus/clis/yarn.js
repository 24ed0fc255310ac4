// needs yarn@1.22.22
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
  runs: ["--silent run go", ["--silent run missing", 1]],
};
