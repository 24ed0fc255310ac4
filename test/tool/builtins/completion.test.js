import { existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect } from "vitest";
import { test } from "../../support/box.js";
import { launchNamed } from "../../support/launches.js";
import { isFull, program } from "../../support/machine.js";
import { pluginFiles } from "../../support/plugin.js";
import { succeed } from "../../support/process.js";

const SHELLS = {
  bash: { flags: ["--norc", "-i"], setUp: 'eval "$(acme completion bash)"' },
  zsh: { flags: ["-f", "-i"], setUp: 'autoload compinit; compinit -u -D; eval "$(acme completion zsh)"' },
  fish: { flags: ["--no-config", "-i"], setUp: "acme completion fish | source" },
};

// Each takes ten lines in each shell.
const CHARACTERS = isFull ? `@:=;|&()<> '"$\`\\!*#é` : `@:'"`;

for (const [shell, { flags, setUp }] of Object.entries(SHELLS)) {
  describe.runIf(program(shell))(shell, () => {
    /** Types into a real interactive shell. What is typed never holds the word that is waited for. */
    const type = async (box, steps) => {
      symlinkSync(launchNamed("bun binary").file, join(box.folder("bin"), "acme"));
      const env = { PATH: `${box.path("bin")}:${box.env.PATH}`, LANG: "C.UTF-8", PS1: "> " };
      const start = [
        ["", `${setUp}; echo set''up\n`],
        ["setup", ""],
      ];
      return (await box.terminal([shell, ...flags], { steps: [...start, ...steps], env, columns: 200 })).screen;
    };

    // The line is completed, and then run with `acme` changed to `acme exec`, which prints its words.
    const WORDS = "\x01\x06\x06\x06\x06 exec\n";

    test.for([
      ["a command", "gre\t", '["greet"]'],
      ["an option", "greet --cou\t", '["greet","--count"]'],
      ["a choice after =", "greet --mood=ch\t", '["greet","--mood=cheerful"]'],
      ["a path", "db seed som\t", '["db","seed","some file.txt"]'],
      ["a value with shell syntax in it", "db seed --table a\t", '["db","seed","--table","a:$(touch pwned)"]'],
    ])("Tab completes %s", async ([, keys, words], { box }) => {
      box.write({ "some file.txt": "" });
      expect(
        await type(box, [
          ["", `acme ${keys}${WORDS}`],
          ['"]', "exit\n"],
        ]),
      ).toContain(words);
      expect(existsSync(join(box.cwd, "pwned"))).toBe(false);
    });

    test("every break character and both quotes complete to the very value", async ({ box }) => {
      const values = [...CHARACTERS].flatMap((char, at) => [`v${at}_${char}x${char}y`, `w${at}_${char}`]);
      const escaped = (text) => text.replace(/[^\w@:=é]/g, "\\$&");
      // Before the character in each kind of quote, after it bare, and after it as an option's value.
      const lines = values.flatMap((value) => {
        const stem = value.slice(0, value.indexOf("_") + 1);
        const past = value[0] === "v" ? [escaped(value.slice(0, -2)), `--value=${escaped(value.slice(0, -2))}`] : [];
        // fish takes a word with such an end for unfinished, and leaves its quote open.
        const quoted = shell === "fish" && /[@:=]$/.test(value) ? [] : [`'${stem}`, `"${stem}`];
        return [stem, ...quoted, ...past].map((typed) => [typed, value]);
      });
      const folder = box.write(
        pluginFiles(
          "pick",
          { pick: 'export default { raw: true, run: ({ rest }) => console.log("GOT" + JSON.stringify(rest)) };' },
          {
            bootline: {
              commands: {
                pick: {
                  module: "./pick.mjs",
                  args: { v: { type: "string", choices: values } },
                  options: { value: { type: "string", choices: values } },
                },
              },
            },
          },
        ),
        "plugin",
      );
      await succeed(box.exec(launchNamed("bun binary").file, ["plugins", "link", folder]));
      const steps = lines.map(([typed], at) => [at === 0 ? "" : "GOT[", `acme pick ${typed}\t\n`]);
      const screen = await type(box, [...steps, ["GOT[", "exit\n"]]);
      const got = [...screen.matchAll(/GOT(\[.*\])\r*$/gm)].map(([, words]) => JSON.parse(words));
      expect(got).toEqual(lines.map(([typed, value]) => [typed.startsWith("--") ? `--value=${value}` : value]));
    });

    test("an alias completes, with its own words", async ({ box }) => {
      const alias = shell === "fish" ? "alias g 'acme greet'" : "alias g='acme greet'";
      const register = shell === "bash" ? "; complete -F _acme_complete g" : "";
      const screen = await type(box, [
        ["", `${alias}${register}; echo ali''ased\n`],
        ["aliased", "g Ada --lou\t\n"],
        ["HELLO, ADA", "exit\n"],
      ]);
      expect(screen).toContain("HELLO, ADA");
    });

    test("the list of candidates has descriptions", async ({ box }) => {
      const screen = await type(box, [
        ["", "acme \t\t"],
        ["Greet someone", "\x05\x15exit\n"],
      ]);
      expect(screen).toContain("Work with the database");
    });
  });
}
