// needs vitest@5.1.2
export default {
  files: {
    "a.test.js": "test('adds', () => expect(1 + 1).toBe(2));",
    // Without the braces the last call would be a tail call, which on Bun leaves no frame to report.
    "b.test.ts": "test('fails', () => { expect(1 as number).toBe(2); });",
  },
  // Files that run side by side are reported as they finish.
  runs: [["run --globals --reporter=tap --no-file-parallelism", 1]],
};
