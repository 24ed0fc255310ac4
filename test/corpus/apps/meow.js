// needs meow@14.1.0
import meow from "meow";

export default {
  run() {
    const cli = meow("Usage", { importMeta: import.meta, argv: ["--loud", "x"], flags: { loud: { type: "boolean" } } });
    console.log(cli.pkg.name, cli.pkg.version, JSON.stringify([cli.flags, cli.input]));
  },
};
