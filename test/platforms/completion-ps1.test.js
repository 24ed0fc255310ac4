import { join } from "node:path";
import { describe, expect } from "vitest";
import { inEachLaunch } from "../support/box.js";
import { pluginFiles } from "../support/plugin.js";
import { hasPowerShell, quote, runScript } from "../support/powershell.js";
import { succeed } from "../support/process.js";

/** `Tab` gives the lines that a Tab would offer, joined by bars. */
const PRELUDE = `
Set-StrictMode -Version Latest
acme completion powershell | Out-String | Invoke-Expression
function Tab($line) {
  $found = TabExpansion2 $line $line.Length
  ($found.CompletionMatches | ForEach-Object { $line.Substring(0, $found.ReplacementIndex) + $_.CompletionText }) -join '|'
}`;

describe.runIf(hasPowerShell)("Tab in PowerShell 7", () => {
  inEachLaunch(
    (test, launch) => {
      function run(box, script) {
        const folder = launch.shim ? launch.command[2].replace(/\\acme\.cmd$/, "") : box.guest(join(launch.file, ".."));
        // PowerShell would prefer npm's acme.ps1.
        const alias = launch.shim ? "Set-Alias acme acme.cmd" : "";
        return runScript(box, `$env:Path = ${quote(`${folder};`)} + $env:Path\n${alias}${PRELUDE}\n${script}`);
      }

      test("it completes commands, options, values and paths, and leaves the shell alone", async ({ box }) => {
        box.write({ "some file.txt": "", "alpha.txt": "" });
        const cases = [
          ["acme gre", "acme greet"],
          ["acme db ", "acme db seed"],
          ["acme GRE", "acme greet"],
          ["acme $word --cou", "acme $word --count"],
          ["acme greet --mood=ch", "acme greet --mood=cheerful"],
          ["acme greet --mood 'ch", "acme greet --mood cheerful"],
          ["acme db seed --table a", "acme db seed --table 'a:$(touch pwned)'"],
          ["acme db seed som", "acme db seed '.\\some file.txt'"],
          ["acme --dotenv=al", "acme --dotenv=.\\alpha.txt"],
          ["acme --dotenv=som", "acme '--dotenv=.\\some file.txt'"],
          ["acme greet Ada al", "acme greet Ada al"],
          ["acme greet Ada > al", "acme greet Ada > .\\alpha.txt"],
        ];
        const said = await run(
          box,
          `$word = 'greet'; $global:LASTEXITCODE = 5; $Error.Clear()
          ${cases.map(([line]) => `Tab ${quote(line)}`).join("\n")}
          "$LASTEXITCODE $($Error.Count) $(Test-Path env:BOOTLINE_ALL_CANDIDATES)"`,
        );
        expect(said.trimEnd().split("\n")).toEqual([...cases.map(([, completed]) => completed), "5 0 False"]);
      });

      test.skipIf(launch.shim)("a completed value reaches the command as it is", async ({ box }) => {
        const values = ["v0 x", "v1'x", 'v2"x', "v3$x", "v4;x", "v5é日本", "v6,x", "v7’x", "007", "1kb", "@v"];
        const pick = { module: "./pick.mjs", args: { value: { type: "string", choices: values } } };
        const code = "export default { raw: true, run: ({ rest }) => console.log(rest[0]) };";
        const folder = box.write(pluginFiles("pick", { pick: code }, { bootline: { commands: { pick } } }), "plugin");
        await succeed(box.run(["plugins", "link", box.guest(folder)]));
        const said = await run(box, "(Tab 'acme pick ').Split('|') | ForEach-Object { Invoke-Expression $_ }");
        expect(said.trimEnd().split("\n")).toEqual(values);
      });
    },
    (launch) => launch.wine,
  );
});
