// needs mocha@12.0.3
export default {
  files: { "a.js": "it('a', () => {});", "b.js": "it('b', () => {});" },
  runs: ["--parallel --jobs 2 --reporter dot a.js b.js"],
};
