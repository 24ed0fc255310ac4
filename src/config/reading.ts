// What it takes to read a config file, as one chunk that a run loads only if there is such a file.
export { readDocument } from "./document.ts";
export { giveEntry, judgeEntries, readEntries } from "./entries.ts";
export { Settings } from "./settings.ts";
