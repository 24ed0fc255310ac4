// needs terser@5.51.4
export default {
  files: {
    "a.js": "export function twice(value) { return value * (1 + 1); }",
    "bad.js": "let = ;",
  },
  runs: ["a.js --compress --mangle", ["bad.js", 1]],
};
