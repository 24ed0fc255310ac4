import type { CommandContext } from "./context.ts";

export type ValueType = "string" | "boolean" | "integer" | "number" | "path" | "count" | "map";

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

type Candidates = readonly Completion[] | Promise<readonly Completion[]>;
/** What `complete` gets outside `defineCommand`, where the types of the values and the services are not known. */
type UntypedContext = CommandContext & {
  readonly services: Record<string, unknown>;
  readonly app: { readonly name: string; readonly version: string };
};

type Completer<Context> = (prefix: string, context: Context) => Candidates;

interface Described {
  readonly description?: string;
  /** The variable that supplies the value when the command line does not. */
  readonly env?: string;
}

interface Valued<Type extends ValueType, Value, Context> extends Described {
  readonly type: Type;
  readonly choices?: readonly Value[];
  readonly required?: boolean;
  /** What help calls the value. */
  readonly valueName?: string;
  readonly default?: Value | readonly Value[] | undefined;
  /** Keeps the value out of the log, help and error messages. */
  readonly secret?: boolean;
  /** Refines each value, the default included. What it throws is a usage error. */
  readonly parse?: ((value: Value) => unknown) | StandardSchema;
  /** Candidates for Tab, given what has been typed of the word. The context has the values on the line so far. */
  readonly complete?: Completer<Context>;
}

type AnyValued<Context> = Valued<"string" | "path", string, Context> | Valued<"integer" | "number", number, Context>;

interface Flagged {
  /** One letter or digit, without the dash. */
  readonly short?: string;
  /** Names of options that cannot be given together with this one. */
  readonly conflicts?: string | readonly string[];
  readonly hidden?: boolean;
  /** Other long names. */
  readonly aliases?: readonly string[];
  /** What to use instead. It is shown in help, and in a warning when the option is given. */
  readonly deprecated?: string;
  /** The heading under which help lists the option. */
  readonly section?: string;
  /** Lets the user's config file set the option. With "project", a project's file may set it too. */
  readonly config?: "user" | "project";
}

interface Switch extends Described {
  readonly type: "boolean";
  readonly default?: boolean | undefined;
}

/** How often the flag is given: `-vvv` is 3. */
interface Count extends Described {
  readonly type: "count";
  readonly default?: number | undefined;
}

/** A repeatable `KEY=VALUE`. */
interface Pairs<Context> extends Omit<Valued<"map", string, Context>, "choices" | "default"> {
  readonly default?: Readonly<Record<string, string>> | undefined;
}

interface ValuedOption<Value> {
  readonly multiple?: boolean;
  /** The value that the flag has alone. Any other value must then follow an `=`. */
  readonly implied?: Value;
}

export type OptionDefinition<Context = UntypedContext> = (
  | Switch
  | Count
  | Pairs<Context>
  | (Valued<"string" | "path", string, Context> & ValuedOption<string>)
  | (Valued<"integer" | "number", number, Context> & ValuedOption<number>)
) &
  Flagged;
export type ArgumentDefinition<Context = UntypedContext> = (
  | AnyValued<Context>
  | Valued<"boolean", boolean, Context>
) & { readonly variadic?: boolean };
export type OptionDefinitions<Context = UntypedContext> = { readonly [name: string]: OptionDefinition<Context> };
export type ArgumentDefinitions<Context = UntypedContext> = { readonly [name: string]: ArgumentDefinition<Context> };

type Plain<D> = D extends { choices: readonly (infer Choice)[] }
  ? Choice
  : D extends { type: "boolean" }
    ? boolean
    : D extends { type: "integer" | "number" | "count" }
      ? number
      : string;

type Single<D> = D extends { parse: StandardSchema<infer Output> }
  ? Output
  : D extends { parse: (value: never) => infer Output }
    ? Awaited<Output>
    : Plain<D>;

type Many = { multiple: true } | { variadic: true };

type Value<D, AlwaysSet> = D extends { type: "map" }
  ? Record<string, Single<D>>
  : D extends Many
    ? Single<D>[]
    : D extends { required: true } | { default: NonNullable<unknown> } | AlwaysSet
      ? Single<D>
      : Single<D> | undefined;

export type OptionValues<O> = { -readonly [K in keyof O]: Value<O[K], { type: "boolean" | "count" }> };
export type ArgumentValues<A> = { -readonly [K in keyof A]: Value<A[K], never> };

/**
 * Infers definitions field by field, which TypeScript can do before it has typed the `complete` functions among them. A
 * `parse` function that has no type by then is inferred as unknown.
 */
export type Outline<Ds> = { readonly [Name in keyof Ds]: { readonly [Key in keyof Ds[Name]]: Ds[Name][Key] } };

/** The values on an unfinished line, of which any may be missing. */
export type ValuesSoFar<Ds> = {
  [K in keyof Ds]?: Ds[K] extends { parse: infer Parse }
    ? unknown extends Parse
      ? unknown
      : Value<Ds[K], never>
    : Value<Ds[K], never>;
};

type Unparsed<D> = D extends { type: "map" }
  ? Readonly<Record<string, string>>
  : D extends Many
    ? readonly Plain<D>[]
    : Plain<D>;

type Needed<Ds> = {
  [K in keyof Ds]: Ds[K] extends { env: string } | { config: string }
    ? never
    : Ds[K] extends { required: true }
      ? K
      : never;
}[keyof Ds];

/** Values as `invoke` takes them: before `parse`, and optional unless nothing else could supply them. */
export type GivenValues<Ds> = { readonly [K in Needed<Ds>]: Unparsed<Ds[K]> } & {
  readonly [K in keyof Ds]?: Unparsed<Ds[K]> | undefined;
};

type KeysOf<T> = T extends unknown ? keyof T : never;

/** Inferred literals skip TypeScript's check for unknown keys; this brings it back, so `requried` does not compile. */
export type KnownKeys<Given, Allowed> = {
  readonly [Name in keyof Given]: {
    readonly [Key in keyof Given[Name]]: Key extends KeysOf<Allowed> ? unknown : never;
  };
};
