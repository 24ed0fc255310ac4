import { CliError, defineCommand } from "bootline";

export default defineCommand({
  args: { place: { type: "string", default: "", description: "Part of a zone's name, such as tokyo" } },
  run({ args: { place } }) {
    const wanted = place.toLowerCase().replaceAll(" ", "_");
    const zones = Intl.supportedValuesOf("timeZone").filter((zone) => zone.toLowerCase().includes(wanted));
    if (zones.length === 0) throw new CliError(`no time zone has "${place}" in its name`);
    const style = { weekday: "short", hour: "2-digit", minute: "2-digit" };
    return zones.map((zone) => ({ zone, time: new Date().toLocaleString("en-GB", { ...style, timeZone: zone }) }));
  },
  print(zones) {
    for (const { zone, time } of zones) console.log(`${time}  ${zone}`);
  },
});
