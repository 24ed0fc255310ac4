// needs http-server@14.1.1
export default {
  runs: [["-S -C gone.pem", 1], "--version"],
};
