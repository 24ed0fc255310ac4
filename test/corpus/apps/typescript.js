// needs typescript@5.9.3
import { writeFileSync } from "node:fs";
import ts from "typescript";

export default {
  run() {
    writeFileSync("a.ts", "const count: number = [1].map(String);");
    for (const { messageText } of ts.getPreEmitDiagnostics(ts.createProgram(["a.ts"], { types: [] })))
      console.log(ts.flattenDiagnosticMessageText(messageText, " "));
  },
};
