// needs mocha@12.0.3
export default {
  files: { "a.js": "it('a', () => {});", "b.js": "it('b', () => {});" },
  runs: ["--parallel --jobs 2 --reporter dot a.js b.js"],
  ignore: /\d+m?s/g,
  // Plain Bun hangs here.
  beatsBun: true,
};
