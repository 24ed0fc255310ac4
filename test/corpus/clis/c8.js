// needs c8@12.0.0
// differs on Bun: NODE_V8_COVERAGE
export default {
  files: {
    "a.js": "function unused() {\n  return 1;\n}\nconsole.log('ran');",
  },
  runs: ["--reporter text-summary --temp-directory ../coverage node a.js"],
};
