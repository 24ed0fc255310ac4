// Preloaded where an app runs from source: in `bootline dev`, and when a build reads the definitions.
// It makes "bootline" mean the tool's own copy, as it does in a build, whatever is installed.
import { join } from "node:path";
import { vendorBundle } from "./sdk.ts";

const sdk = join(import.meta.dirname, "../..");
const vendorFolder = join(sdk, "src/vendor").replace(/[^\w]/g, "\\$&");

Bun.plugin({
  name: "bootline sources",
  setup(builder) {
    builder.module("bootline", () => ({ exports: { ...require("../index.ts") }, loader: "object" }));
    builder.onLoad({ filter: new RegExp(`^${vendorFolder}.[\\w-]+\\.ts$`) }, ({ path }) => ({
      contents: `export * from ${JSON.stringify(vendorBundle(sdk, path))};`,
      loader: "js",
    }));
  },
});
