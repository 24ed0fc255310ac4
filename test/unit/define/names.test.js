import { expect, test } from "vitest";
import { kebabCase } from "../../../src/runtime/define/names.ts";

test("names become flags at their word boundaries", () => {
  expect(["dryRun", "apiURL", "HTTPServer", "s3Bucket", "x"].map(kebabCase)).toEqual([
    "dry-run",
    "api-url",
    "http-server",
    "s3-bucket",
    "x",
  ]);
});
