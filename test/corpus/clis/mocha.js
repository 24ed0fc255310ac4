// needs mocha@12.0.3
export default {
  files: {
    "a.js": "it('a', () => {});",
    "b.js": "it('b', () => {});",
    "gc.js": "it('collects', () => gc());",
  },
  runs: ["--parallel --jobs 2 --reporter dot a.js b.js", "--expose-gc --reporter tap gc.js"],
  ignore: /\d+(\.\d+)?\s?m?s\b|\d\d:\d\d:\d\d/g,
};
