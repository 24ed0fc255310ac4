// Runs on Bun, which has pseudo-terminals built in. Prints all that the command wrote to the terminal.
const { command, columns, steps } = JSON.parse(process.argv[2]);
const ECHO = 0x8;
const decoder = new TextDecoder();
const closed = Promise.withResolvers();
let screen = "";
let seen = 0;

/** Wine takes over the terminal only when the program first reads. Until then the terminal itself would echo the keys. */
async function typeOnceRaw(terminal, keys) {
  while (terminal.localFlags & ECHO) await Bun.sleep(10);
  terminal.write(keys);
}

const child = Bun.spawn(command, {
  terminal: {
    cols: columns,
    rows: 50,
    exit: closed.resolve,
    data(terminal, bytes) {
      screen += decoder.decode(bytes, { stream: true });
      while (steps.length > 0 && screen.includes(steps[0][0], seen)) {
        const [awaited, keys, { onceRaw = false } = {}] = steps.shift();
        seen = screen.indexOf(awaited, seen) + awaited.length;
        if (keys === null) terminal.close();
        else if (onceRaw) typeOnceRaw(terminal, keys);
        else terminal.write(keys);
      }
    },
  },
});
setTimeout(() => child.kill("SIGKILL"), 60_000);
const code = await child.exited;
await Promise.race([closed.promise, Bun.sleep(1000)]);
await Bun.write(Bun.stdout, screen);
process.exit(code);
