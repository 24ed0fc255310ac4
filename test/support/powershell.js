import { join } from "node:path";
import { inject } from "vitest";
import { quoteForPowerShell } from "../../src/runtime/text/escape.ts";

export const hasPowerShell = inject("powershell") !== undefined;
export const quote = quoteForPowerShell;

/** Runs the Windows pwsh.exe under Wine, in a box of a Windows launch. */
export async function pwsh(box, words, env = {}) {
  const settings = { POWERSHELL_TELEMETRY_OPTOUT: "1", POWERSHELL_UPDATECHECK: "Off", NO_COLOR: "1" };
  const { stdout, stderr, code } = await box.run(["-NoLogo", "-NoProfile", ...words], {
    binary: inject("powershell"),
    env: { ...settings, WINE_CONSOLE: "1", ...env },
  });
  return { stdout: stdout.replaceAll("\r", ""), stderr: stderr.replaceAll("\r", ""), code };
}

/** Runs a script, and returns its output. A pwsh.exe that ran nothing would also exit with 0, so a last line is checked. */
export async function runScript(box, script, env) {
  const start = "[Console]::OutputEncoding = [Text.UTF8Encoding]::new($false)";
  const file = join(box.write({ "test.ps1": `${start}\n${script}\n'the end'` }, "scripts"), "test.ps1");
  const { stdout, stderr } = await pwsh(box, ["-File", box.guest(file)], env);
  if (!stdout.endsWith("the end\n")) throw new Error(`the script did not reach its end:\n${stdout}${stderr}`);
  return stdout.slice(0, -"the end\n".length);
}
