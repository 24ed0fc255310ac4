// needs eslint@10.17.0
export default {
  files: {
    "eslint.config.mjs": "export default [{ rules: { 'no-var': 2, 'no-undef': 2 } }];",
    "a.js": "var a = 1; b(a);",
    "b.js": "c();",
  },
  runs: [
    ["--fix a.js", 1],
    ["--concurrency 2 a.js b.js", 1],
  ],
};
