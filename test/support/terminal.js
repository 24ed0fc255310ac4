// Runs on Bun, which has pseudo-terminals built in. Prints all that the command wrote to the terminal.
const { command, columns, steps } = JSON.parse(process.argv[2]);
const decoder = new TextDecoder();
const closed = Promise.withResolvers();
let screen = "";
let seen = 0;

const child = Bun.spawn(command, {
  terminal: {
    cols: columns,
    rows: 50,
    exit: closed.resolve,
    data(terminal, bytes) {
      screen += decoder.decode(bytes, { stream: true });
      while (steps.length > 0 && screen.includes(steps[0][0], seen)) {
        const [awaited, keys] = steps.shift();
        seen = screen.indexOf(awaited, seen) + awaited.length;
        if (keys === null) terminal.close();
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
