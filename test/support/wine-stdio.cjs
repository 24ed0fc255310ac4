// Joins this process's stdio to a program under Wine, as they flow. wine.sh cannot: Node under Wine cannot write to a Unix
// pipe. So this script runs twice, outside and inside, and the two halves talk over loopback.
//   node wine-stdio.cjs WINE NODE.EXE GUEST_PATH_OF_THIS_FILE PROGRAM [ARGS]
const { spawn } = require("node:child_process");
const net = require("node:net");

if (process.platform === "win32") {
  const [port, file, ...args] = process.argv.slice(2);
  const child = spawn(file, args);
  const open = (onOpen) =>
    net.connect({ host: "127.0.0.1", port: Number(port), allowHalfOpen: true }, onOpen).on("error", () => {});
  const data = open(() => child.stderr.pipe(open()));
  data.pipe(child.stdin);
  child.stdout.pipe(data);
  child.on("close", (code) => setTimeout(() => process.exit(code), 200));
} else {
  const [wine, node, self, ...command] = process.argv.slice(2);
  const server = net.createServer({ allowHalfOpen: true });
  server.once("connection", (data) => {
    process.stdin.pipe(data.on("error", () => {})).pipe(process.stdout);
    server.once("connection", (errors) => errors.on("error", () => {}).pipe(process.stderr));
  });
  server.listen(0, "127.0.0.1", () => {
    spawn(wine, [node, self, server.address().port, ...command], { stdio: "ignore" }).on("exit", process.exit);
  });
}
