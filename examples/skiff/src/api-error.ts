/** An answer of the API that is not a success. The error hook in cli.ts words it for people and scripts. */
export class ApiError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}
