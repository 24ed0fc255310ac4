// How long a run may take to stop after a signal, in milliseconds.

/** How long a command that watches `signal` gets to wind down before its cleanups run. */
export const ABORT_GRACE = 1000;
export const CLEANUP_TIMEOUT = 5000;
/** A run that has outlived both limits by a second is stuck, and whoever started it may kill it. */
export const STUCK_AFTER: number = ABORT_GRACE + CLEANUP_TIMEOUT + 1000;
