import { existsSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect } from "vitest";
import { test } from "../../support/box.js";
import { launchNamed } from "../../support/launches.js";
import { isFull, program } from "../../support/machine.js";
import { pluginFiles } from "../../support/plugin.js";
import { succeed } from "../../support/process.js";

const SHELLS = {
  bash: { flags: ["--norc", "-i"], setUp: 'eval "$(acme completion bash)"' },
  // BOOTLINE_BASH3 names a bash 3.2, which macOS has. Without one, what matters most of it is that it has no compopt.
  "bash 3": {
    file: process.env.BOOTLINE_BASH3 ?? "bash",
    flags: ["--norc", "-i"],
    setUp: 'enable -n compopt; eval "$(acme completion bash)"',
  },
  zsh: { flags: ["-f", "-i"], setUp: 'autoload compinit; compinit -u -D; eval "$(acme completion zsh)"' },
  fish: { flags: ["--no-config", "-i"], setUp: "acme completion fish | source" },
};

// Each takes ten lines in each shell.
const CHARACTERS = isFull ? `@:=;|&()<> '"$\`\\!*#é` : `@:'"`;

for (const [shell, { flags, setUp, file = shell }] of Object.entries(SHELLS)) {
  describe.runIf(program(shell.split(" ")[0]))(shell, () => {
    /** Types into a real interactive shell. What is typed never holds the word that is waited for. */
    const type = async (box, steps) => {
      symlinkSync(launchNamed("bun binary").file, join(box.folder("bin"), "acme"));
      const env = { PATH: `${box.path("bin")}:${box.env.PATH}`, LANG: "C.UTF-8", PS1: "> " };
      const start = [
        ["", `${setUp}; echo set''up\n`],
        ["setup", ""],
      ];
      return (await box.terminal([file, ...flags], { steps: [...start, ...steps], env, columns: 200 })).screen;
    };

    // The line is completed, and then run with `acme` changed to `acme exec`, which prints its words.
    const WORDS = "\x01\x06\x06\x06\x06 exec\n";

    test.for([
      ["a command", "gre\t", '["greet"]'],
      ["an option", "greet --cou\t", '["greet","--count"]'],
      ["a choice after =", "greet --mood=ch\t", '["greet","--mood=cheerful"]'],
      ["a path", "db seed som\t", '["db","seed","some file.txt"]'],
      ["nothing where the command takes no file", "greet Ada som\t", '["greet","Ada","som"]'],
      ["a command after a redirection", "2>/dev/null < /dev/null gre\t", '["greet"]'],
      ["a path with a variable", "db seed $PWD/som\t", '/cwd/some file.txt"]'],
      ["a path from the home folder, whatever the command takes", "greet ~/../cwd/som\t", '/cwd/some file.txt"]'],
      ["a variable", "greet $ACME_HO\t", "/home/acme"],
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

    test.for(["> som", "2>>som", "&> som"])("after the redirection %s, Tab completes a file", async (keys, { box }) => {
      box.write({ "some file.txt": "" });
      const screen = await type(box, [
        ["", `acme greet Ada ${keys}\t\nls; echo list''ed\n`],
        ["listed", "exit\n"],
      ]);
      expect([screen.includes("listed"), readdirSync(box.cwd)]).toEqual([true, ["some file.txt"]]);
    });

    test("candidates are matched by the user's own rules", async ({ box }) => {
      const rules =
        { zsh: "zstyle ':completion:*' matcher-list 'm:{A-Z}={a-z}'", fish: "true" }[shell] ??
        "bind 'set completion-ignore-case on'";
      const screen = await type(box, [
        ["", `${rules}; echo rul''ed\n`],
        ["ruled", `acme GRE\t--mood CH\t${WORDS}`],
        ['"]', "exit\n"],
      ]);
      expect(screen).toContain('["greet","--mood","cheerful"]');
    });

    test("a variable among the words before is expanded", async ({ box }) => {
      const set = shell === "fish" ? "set G greet" : "G=greet";
      const screen = await type(box, [
        ["", `${set}; echo rea''dy\n`],
        ["ready", `acme $G --mood ch\t${WORDS}`],
        ['"]', "exit\n"],
      ]);
      expect(screen).toContain('["greet","--mood","cheerful"]');
    });

    test("an alias completes, with its own words", async ({ box }) => {
      const alias = shell === "fish" ? "alias g 'acme greet'" : "alias g='acme greet'";
      const register = shell.startsWith("bash") ? "; complete -F _acme_complete g" : "";
      const screen = await type(box, [
        ["", `${alias}${register}; echo ali''ased\n`],
        ["aliased", "g Ada --lou\t\n"],
        ["HELLO, ADA", "exit\n"],
      ]);
      expect(screen).toContain("HELLO, ADA");
    });

    // bash 3 does not tell a function whether it is asked for the list.
    test.skipIf(shell === "bash 3")("the list of candidates has descriptions", async ({ box }) => {
      const screen = await type(box, [
        ["", "acme \t\t"],
        ["Greet someone", "\x05\x15exit\n"],
      ]);
      expect(screen).toContain("Work with the database");
    });
  });
}
