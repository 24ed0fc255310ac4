// needs openclaw@2026.9.6
export default {
  runs: ["config set gateway.port 19001", "config get gateway.port", "skills list --json", "no-such-command"],
};
