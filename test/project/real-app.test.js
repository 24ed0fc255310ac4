import { rmSync } from "node:fs";
import { expect } from "vitest";
import { buildApp, writeApp } from "../support/app.js";
import { test } from "../support/box.js";
import { isFull, isWindows, runtimes } from "../support/machine.js";
import { succeed } from "../support/process.js";

const DEPLOY = `import { fork } from "node:child_process";
import { once } from "node:events";
import { text } from "@clack/prompts";
import { defineCommand } from "bootline";
import { render, Text } from "ink";
import pino from "pino";
import { useState } from "react";

const Screen = ({ word }: { word: string }) => <Text>ink shows {useState(word)[0]}</Text>;

export default defineCommand({
  async run() {
    const name = await text({ message: "Which service?" });
    const [word] = await once(fork(new URL("../job.ts", import.meta.url), [String(name)]), "message");
    render(<Screen word={word} />).unmount();
    pino({ transport: { target: "pino-pretty", options: { colorize: false } } }).info(\`pino logs \${word}\`);
  },
});`;

test.runIf(isFull && !isWindows)(
  "an app with Ink, pino, clack and a forked child runs from one file, with its project deleted",
  async ({ box }) => {
    const files = {
      "tsconfig.json": { compilerOptions: { jsx: "react-jsx" } },
      "src/commands/deploy.tsx": DEPLOY,
      "src/job.ts": "process.send?.((process.argv[2] as string).toUpperCase(), () => process.disconnect());",
    };
    const dependencies = {
      "@clack/prompts": "1.9.0",
      ink: "8.0.0",
      pino: "10.4.0",
      "pino-pretty": "13.2.0",
      react: "19.3.1",
    };
    writeApp(box, files, { dependencies });
    await succeed(box.npm(["install", "--ignore-scripts"]));
    const built = await buildApp(box, runtimes);
    rmSync(box.cwd, { recursive: true });
    for (const [acme] of built) {
      const { screen, code } = await box.terminal([acme, "deploy"], {
        cwd: box.home,
        steps: [["Which service?", "api\r"]],
      });
      expect({ screen, code }).toEqual({
        screen: expect.stringMatching(/ink shows API[\s\S]*INFO.*pino logs API/),
        code: 0,
      });
    }
  },
);
