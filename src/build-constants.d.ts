// Each build writes a value in the place of these, and so drops the code that they rule out. In source they are undefined.
// Only a branch is dropped: what follows an early return is kept, with all that it imports.

/** Compiled with Bun's --aot, which can load no code and leaves out every API that it does not see used. */
declare var BOOTLINE_AOT: boolean | undefined;
/** A Bun binary. */
declare var BOOTLINE_BUN: boolean | undefined;
/** A Bun binary for Linux or macOS. */
declare var BOOTLINE_UNIX: boolean | undefined;
/** With --aot, and no module names Bun or replaces `emit`. Not touching either then lets --trim take 14 MB more. */
declare var BOOTLINE_PLAIN: boolean | undefined;
