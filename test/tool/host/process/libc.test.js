import { expect } from "vitest";
import { buildApp, command, writeApp } from "../../../support/app.js";
import { test } from "../../../support/box.js";
import { program, runtimes } from "../../../support/machine.js";
import { succeed } from "../../../support/process.js";

// It declares the little of Node-API that it needs, so that no headers have to be installed.
const ADDON = `#include <stdlib.h>
int napi_create_string_utf8(void *env, const char *text, size_t length, void **result);
void *napi_register_module_v1(void *env, void *exports) {
  void *result;
  napi_create_string_utf8(env, getenv("WORD") ? getenv("WORD") : "unset", (size_t)-1, &result);
  return result;
}`;

test.runIf(process.platform === "linux" && program("cc"))(
  "a native addon sees what a dotenv file set",
  async ({ box }) => {
    const hi = command('{ run: () => console.log(require("../word.node")) }');
    writeApp(box, { "src/commands/hi.ts": hi, "word.c": ADDON, named: "WORD=filed" });
    await succeed(box.exec("cc", ["-shared", "-fPIC", "word.c", "-o", "src/word.node"]));
    for (const [binary] of await buildApp(box, runtimes))
      expect(await box.exec(binary, ["hi", "--dotenv", "named"])).toEqual({ stdout: "filed\n", stderr: "", code: 0 });
  },
);
