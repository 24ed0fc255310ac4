// needs http-server@14.1.1
export default {
  runs: [["-p 99999", 1], "--version"],
};
