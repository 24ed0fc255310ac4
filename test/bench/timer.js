export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs a case once, and returns its time in milliseconds. A wrong output ends the benchmark. */
export function runCase({ command, expected = "", ...options }) {
  const started = performance.now();
  const { exitCode, stdout, stderr } = Bun.spawnSync(command, options);
  const time = performance.now() - started;
  if (exitCode === 0 && stdout.includes(expected)) return time;
  throw new Error(`${command.join(" ")} ended with ${exitCode}, and without "${expected}":\n${stdout}${stderr}`);
}

/**
 * Times whole processes in interleaved rounds, so that drift hits all alike. Each gets its median time, and the median
 * of its ratios to the first case in the same round.
 */
export function race(cases, rounds, warmUps = 2) {
  const times = cases.map(() => []);
  for (let round = -warmUps; round < rounds; round++) {
    // Each round starts elsewhere, so that no case is always the first.
    for (let step = 0; step < cases.length; step++) {
      const index = (step + Math.max(0, round)) % cases.length;
      const time = runCase(cases[index]);
      if (round >= 0) times[index].push(time);
    }
  }
  return times.map((own) => ({ ms: median(own), ratio: median(own.map((time, round) => time / times[0][round])) }));
}

/** Peak resident memory in MB, as GNU time reports it. */
export function peakMemory({ command, cwd, env }) {
  const once = () => Number(Bun.spawnSync(["/usr/bin/time", "-f", "%M", ...command], { cwd, env }).stderr) / 1000;
  return median([once(), once(), once()]);
}

/** Page faults, as GNU time reports them. Where a fault is dear, they say more than this machine's times. */
export function pageFaults({ command, cwd, env }) {
  const { stderr } = Bun.spawnSync(["/usr/bin/time", "-f", "%R", ...command], { cwd, env });
  return Number(String(stderr).trim().split("\n").at(-1));
}
