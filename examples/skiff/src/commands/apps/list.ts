import { defineCommand } from "bootline";
import type { App } from "../../api.ts";

export default defineCommand({
  description: "List your apps",
  effect: "read",
  aliases: ["ls"],
  run: async ({ services }) => (await services.api).call<App[]>("/apps"),
  async print(apps) {
    const rows = apps.map(({ name, image, region, release }) => [name, image, region, release]);
    // A pipe gets what cut and awk can read.
    if (!process.stdout.isTTY) return console.log(rows.map((row) => row.join("\t")).join("\n"));
    const { default: Table } = await import("cli-table3");
    const table = new Table({
      head: ["Name", "Image", "Region", "Release"],
      style: { head: [], border: [], compact: true },
    });
    table.push(...rows);
    console.log(table.toString());
  },
});
