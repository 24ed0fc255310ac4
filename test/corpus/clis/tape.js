// needs tape@5.11.0
export default {
  files: { "a.js": "require('tape')('adds', (t) => { t.equal(1 + 1, 2); t.deepLooseEqual([1], ['1']); t.end(); });" },
  runs: ["a.js"],
};
