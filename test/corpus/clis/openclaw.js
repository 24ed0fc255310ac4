// needs openclaw@2026.9.6
export default {
  runs: ["config set gateway.port 19001", "skills list --json", "no-such-command"],
};
