// needs ava@8.6.0
export default {
  files: {
    "package.json": { type: "module" },
    "test/a.js": 'import test from "ava"; test("adds", (t) => t.is(1 + 1, 2)); test.todo("later");',
  },
  runs: ["--tap", "--tap --no-worker-threads"],
};
