// needs openclaw@2026.9.6
export default {
  // The corpus runs no install scripts. OpenClaw makes up for them in its own folder at its first start.
  beforeBuild: "config get gateway.port",
  runs: ["config set gateway.port 19001", "skills list --json", ["no-such-command", 1]],
  // On Bun its database is left with a write-ahead log.
  ignore: ["**/*.sqlite-shm", "**/*.sqlite-wal"],
};
