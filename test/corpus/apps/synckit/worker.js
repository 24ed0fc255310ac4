import { runAsWorker } from "synckit";

runAsWorker(async (number) => number * number);
