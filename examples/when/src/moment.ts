export interface Moment {
  readonly local: string;
  readonly iso: string;
  readonly epoch: number;
}

/** Reads seconds or milliseconds since 1970, or an ISO 8601 date. */
export function readTime(text: string): Date {
  if (text === "now") return new Date();
  // As seconds, twelve digits would lie past the year 5000.
  const milliseconds = /^-?\d{12,}$/.test(text) ? Number(text) : Number(text) * 1000;
  const date = new Date(/^\d{4}-\d\d-\d\d/.test(text) ? text : text.trim() ? milliseconds : Number.NaN);
  if (Number.isNaN(date.getTime())) throw new Error("expected a Unix time, or a date such as 2030-01-31T09:00Z");
  return date;
}

export function describe(date: Date, timeZone: string | undefined): Moment {
  const local = date.toLocaleString("en-GB", { dateStyle: "full", timeStyle: "long", timeZone });
  return { local, iso: date.toISOString(), epoch: Math.floor(date.getTime() / 1000) };
}
