// What the server and the process of one call tell each other. The request is JSON on stdin, so an input never meets a parser
// of flags, and has no limit of argv's. The answer is on stdout. Closing the IPC channel cancels the call.

type Texts = readonly (readonly [name: string, texts: string[]])[];

export interface CallRequest {
  readonly path: string;
  readonly args: Texts;
  readonly own: Texts;
  readonly global: Texts;
  readonly verbose: boolean;
}

/** One write that --json would have made: the result, an item of a stream, or an error. */
export interface Frame {
  readonly kind: "result" | "item" | "error";
  readonly json: string;
}

/** A command's child process may write to the same stdout, so each frame is a line that starts with this mark. */
export const FRAME_MARK = "\0bootline:";
