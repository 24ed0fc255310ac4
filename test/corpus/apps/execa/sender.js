import { sendMessage } from "execa";

await sendMessage("over IPC");
