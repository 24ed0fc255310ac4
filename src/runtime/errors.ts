// A brand rather than the prototype, so that an error from another copy of bootline is still recognised.
const BRAND = Symbol.for("bootline.CliError");

interface CliErrorOptions {
  hint?: string | undefined;
  exitCode?: number;
  cause?: unknown;
  /** A word by which a script tells this failure from others, such as "not_found". */
  code?: string | undefined;
  /** Facts for a script. Under --json they are `error.details`. */
  details?: unknown;
}

/** An expected failure: the user gets its message and hint, and no stack. */
export class CliError extends Error {
  override readonly name: string = "CliError";
  readonly hint: string | undefined;
  readonly exitCode: number;
  // These two are set only when given, because a subclass may have getters of the same names.
  declare readonly code?: string | undefined;
  declare readonly details?: unknown;

  constructor(message: string, options: CliErrorOptions = {}) {
    super(message, "cause" in options ? { cause: options.cause } : undefined);
    this.hint = options.hint;
    this.exitCode = options.exitCode ?? 1;
    for (const key of ["code", "details"] as const)
      if (options[key] !== undefined) Reflect.set(this, key, options[key]);
    Object.defineProperty(this, BRAND, { value: true });
  }
}

export function isCliError(error: unknown): error is CliError {
  return error instanceof Error && BRAND in error;
}

export function usageError(message: string, hint?: string): CliError {
  return new CliError(message, { hint, exitCode: 2, code: "usage" });
}

export function hintOf(error: unknown): string | undefined {
  return isCliError(error) ? error.hint : undefined;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as "ENOENT". */
export function codeOf(error: unknown): string | undefined {
  return (error as { code?: string } | null | undefined)?.code;
}

/** The message of a system error, without the code, the call and the path that Node adds. */
export function reasonOf(error: unknown): string {
  const message = messageOf(error);
  return /^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}

/** The result of `work`, or undefined if it throws. */
export function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
