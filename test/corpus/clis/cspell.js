// needs cspell@10.7.0
export default {
  files: {
    "a.txt": "a mispeled word",
  },
  runs: [["--no-progress a.txt", 1]],
};
