// Loaded first in one of the runs that `bootline verify` makes of a source. The clocks gain, so that a measured time comes
// out differently and is known to vary. Timers do not go by these clocks, so the program waits as long as ever.
const [speed, step] = process.env.BOOTLINE_CLOCK.split(",").map(Number);
const { now } = Date;
const { hrtime, uptime } = process;
const elapsed = performance.now.bind(performance);
const start = elapsed();
let readings = 0;

/** In milliseconds. Each reading adds a step, so that even a time which rounds to zero changes. */
const gain = () => (elapsed() - start) * (speed - 1) + ++readings * step;

Date.now = () => Math.round(now() + gain());
globalThis.Date = Date.prototype.constructor = new Proxy(Date, {
  construct: (target, args, kind) => Reflect.construct(target, args.length > 0 ? args : [target.now()], kind),
});
performance.now = () => elapsed() + gain();
process.uptime = () => uptime() + gain() / 1000;

const bigint = () => hrtime.bigint() + BigInt(Math.round(gain() * 1e6));
process.hrtime = Object.assign(
  ([seconds, nanoseconds] = [0, 0]) => {
    const time = bigint() - BigInt(seconds) * 1_000_000_000n - BigInt(nanoseconds);
    return [Number(time / 1_000_000_000n), Number(time % 1_000_000_000n)];
  },
  { bigint },
);
