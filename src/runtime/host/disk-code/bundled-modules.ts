// A build replaces this module. Each key is a subpath in the unpacked folder.

/** The modules that joined the bundle because something imports or requires them by a computed name. */
export const imports: Readonly<Record<string, () => Promise<unknown>>> = {};
export const requires: Readonly<Record<string, () => unknown>> = {};

/** The scripts that have a bundle of their own beside them. */
export const scripts: Readonly<Record<string, true>> = {};
