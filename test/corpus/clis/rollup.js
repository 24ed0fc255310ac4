// needs rollup@5.0.4
export default {
  files: {
    "a.js": "import { b } from './b.js'; console.log(b);",
    "b.js": "export const b = 1, unused = 2;",
  },
  runs: ["a.js --file out.cjs --format cjs"],
};
