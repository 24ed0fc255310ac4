// needs tsx@4.23.16
export default {
  files: {
    "a.ts": "enum E { A = 7 }\nconsole.log(E.A, process.argv[2]);",
    "b.ts": "throw new Error('boom');",
  },
  runs: ["a.ts word", ["b.ts", 1]],
};
