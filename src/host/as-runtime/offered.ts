// What a build imports into each module that may start the runtime.
import { offerRuntime } from "./offer.ts";

if (!globalThis.BOOTLINE_AOT) offerRuntime();
