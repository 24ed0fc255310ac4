import { findConfigFiles, userFile } from "../../config/find-files.ts";
import { defineCommand } from "../../define/command.ts";
import { sessionOf } from "../../program/session.ts";

export default defineCommand({
  run(context) {
    const session = sessionOf(context);
    return {
      user: userFile(session),
      project: findConfigFiles(session).find(({ layer }) => layer === "project")?.file,
    };
  },
  print: ({ user }) => console.log(user),
});
