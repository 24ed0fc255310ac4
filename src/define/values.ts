export type ValueType = "string" | "boolean" | "integer" | "number" | "path";

/** The part of https://standardschema.dev that `parse` uses: Zod, Valibot and ArkType schemas all fit. */
export interface StandardSchema<Output = unknown> {
  readonly "~standard": {
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
    readonly types?: { readonly output: Output } | undefined;
  };
}

type SchemaResult<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: ReadonlyArray<{ readonly message: string }> };

export type Completion = string | { readonly value: string; readonly description?: string };

interface Described {
  readonly description?: string;
  /** The variable that supplies the value when the command line does not. */
  readonly env?: string;
}

interface Valued<Type extends ValueType, Value> extends Described {
  readonly type: Type;
  readonly choices?: readonly Value[];
  readonly required?: boolean;
  readonly default?: Value | readonly Value[] | undefined;
  /** Keeps the value out of the log, help and error messages. */
  readonly secret?: boolean;
  /** Refines each value, the default included. What it throws is a usage error. */
  readonly parse?: ((value: Value) => unknown) | StandardSchema;
  /** Candidates for Tab, given what has been typed of the word. */
  readonly complete?: (prefix: string) => readonly Completion[] | Promise<readonly Completion[]>;
}

type AnyValued = Valued<"string" | "path", string> | Valued<"integer" | "number", number>;

interface Flagged {
  /** One letter or digit, without the dash. */
  readonly short?: string;
  /** Names of options that cannot be given together with this one. */
  readonly conflicts?: string | readonly string[];
  readonly hidden?: boolean;
}

interface Switch extends Described {
  readonly type: "boolean";
  readonly default?: boolean | undefined;
}

export type OptionDefinition = (Switch | (AnyValued & { readonly multiple?: boolean })) & Flagged;
export type ArgumentDefinition = (AnyValued | Valued<"boolean", boolean>) & { readonly variadic?: boolean };
export type OptionDefinitions = { readonly [name: string]: OptionDefinition };
export type ArgumentDefinitions = { readonly [name: string]: ArgumentDefinition };

type Single<D> = D extends { parse: StandardSchema<infer Output> }
  ? Output
  : D extends { parse: (value: never) => infer Output }
    ? Awaited<Output>
    : D extends { choices: readonly (infer Choice)[] }
      ? Choice
      : D extends { type: "boolean" }
        ? boolean
        : D extends { type: "integer" | "number" }
          ? number
          : string;

type Value<D, AlwaysSet> = D extends { multiple: true } | { variadic: true }
  ? Single<D>[]
  : D extends { required: true } | { default: NonNullable<unknown> } | AlwaysSet
    ? Single<D>
    : Single<D> | undefined;

export type OptionValues<O> = { -readonly [K in keyof O]: Value<O[K], { type: "boolean" }> };
export type ArgumentValues<A> = { -readonly [K in keyof A]: Value<A[K], never> };

type KeysOf<T> = T extends unknown ? keyof T : never;

/** Inferred literals skip TypeScript's check for unknown keys; this brings it back, so `requried` does not compile. */
export type KnownKeys<Given, Allowed> = {
  readonly [Name in keyof Given]: {
    readonly [Key in keyof Given[Name]]: Key extends KeysOf<Allowed> ? unknown : never;
  };
};
