// needs vitest@5.1.2
export default {
  files: {
    "a.test.js": "test('adds', () => expect(1 + 1).toBe(2));",
    "b.test.ts": "test('fails', () => expect(1 as number).toBe(2));",
  },
  runs: ["run --globals --reporter=tap"],
};
