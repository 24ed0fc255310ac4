// Runs on Bun, which has WebSocket. As an editor does, it finds a source's line through the scripts' maps and stops there.
// It prints the value of an expression at that place.
import { readFileSync } from "node:fs";
import { SourceMap } from "node:module";

const [url, file, line, expression] = process.argv.slice(2);
const socket = new WebSocket(url);
const answers = new Map();
const send = (method, params = {}) =>
  new Promise((resolve) =>
    socket.send(JSON.stringify({ id: answers.set(answers.size + 1, resolve).size, method, params })),
  );
let breakpoint;

async function onScript({ scriptId, url: script, sourceMapURL }) {
  if (!sourceMapURL) return;
  const text = sourceMapURL.startsWith("data:")
    ? atob(sourceMapURL.split(",")[1])
    : readFileSync(new URL(sourceMapURL, script), "utf8");
  const payload = JSON.parse(text);
  // Bun gives the path from the working directory.
  const source = payload.sources.find((each) => file.endsWith(each));
  if (!source) return;
  const map = new SourceMap(payload);
  const lineNumber = payload.mappings.split(";").findIndex((_, at) => {
    const { originalSource, originalLine } = map.findEntry(at, 8);
    return originalSource === source && originalLine === line - 1;
  });
  breakpoint = send("Debugger.setBreakpoint", { location: { scriptId, lineNumber } });
}

socket.onmessage = async ({ data }) => {
  const { id, result, method, params } = JSON.parse(data);
  answers.get(id)?.(result);
  if (method === "Debugger.scriptParsed") await onScript(params);
  if (method !== "Debugger.paused") return;
  const breakpointId = (await breakpoint)?.breakpointId;
  const isOurs = breakpointId && [params.data?.breakpointId, ...(params.hitBreakpoints ?? [])].includes(breakpointId);
  if (isOurs)
    console.log(
      (await send("Debugger.evaluateOnCallFrame", { callFrameId: params.callFrames[0].callFrameId, expression })).result
        .value,
    );
  await send("Debugger.resume");
  if (isOurs) process.exit();
};
await new Promise((resolve) => socket.addEventListener("open", resolve));

// The two protocols differ in how to stop before a script runs, and in how to start. Each ignores the other's words.
await send("Inspector.enable");
await send("Debugger.enable");
await send("Debugger.setBreakpointsActive", { active: true });
const onNode = await send("Debugger.setInstrumentationBreakpoint", {
  instrumentation: "beforeScriptWithSourceMapExecution",
});
if (!onNode) await send("Debugger.setBreakpointByUrl", { url: file, lineNumber: 0 });
send(onNode ? "Runtime.runIfWaitingForDebugger" : "Inspector.initialized");
