// needs concurrently@10.1.0
export default {
  runs: [["--max-processes 1 pwd false", 1]],
};
