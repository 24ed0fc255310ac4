import { defineCommand } from "bootline";

export default defineCommand({ description: "See when a cron schedule fires" });
