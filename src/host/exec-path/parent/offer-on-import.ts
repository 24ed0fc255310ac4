// What a build imports into each module that may start the runtime.
import { offerRuntime } from "./offer-runtime.ts";

if (!globalThis.BOOTLINE_AOT) offerRuntime();
