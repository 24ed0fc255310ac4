import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { onTestFinished } from "vitest";

/** Connects the official client to a server. `errors` gets what the client could not read. */
export async function connect(box, [command, ...args], options) {
  const transport = new StdioClientTransport({ command, args, cwd: box.cwd, env: box.env, stderr: "pipe" });
  const client = new Client({ name: "test", version: "1.0.0" }, options);
  const seen = { stderr: "", errors: [] };
  transport.stderr.on("data", (chunk) => Object.assign(seen, { stderr: seen.stderr + chunk }));
  client.onerror = (error) => seen.errors.push(error);
  onTestFinished(() => client.close());
  await client.connect(transport);
  return { client, seen, transport, call: (name, inputs, more) => client.callTool({ name, arguments: inputs }, more) };
}
