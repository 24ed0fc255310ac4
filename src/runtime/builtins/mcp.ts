import { defineCommand } from "../define/command.ts";
import { sessionOf } from "../program/session.ts";

export default defineCommand({
  description:
    "Serve the commands to an AI agent, over the Model Context Protocol\n" +
    "Have the agent start this command. A global option given here holds for every call.",
  options: {
    allowDestructive: { type: "boolean", description: "Also serve the commands that destroy something" },
    runCall: { type: "boolean", hidden: true, description: "Run one call for the server that started this" },
  },
  async run(context) {
    const session = sessionOf(context);
    if (context.options.runCall) await (await import("../mcp/run-call.ts")).runCall(session);
    else await (await import("../mcp/server.ts")).serve(session, context.options);
  },
});
