// A build imports this module into each bundled module that may spawn `process.execPath`.
import { offerRuntime } from "./offer-runtime.ts";

if (!globalThis.BOOTLINE_AOT) offerRuntime();
