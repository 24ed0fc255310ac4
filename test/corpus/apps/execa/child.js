import { sendMessage } from "execa";

await sendMessage(`child got ${process.argv[2]}`);
