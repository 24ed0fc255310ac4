import { execSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { extract } from "tar";
import { homeEnv, registryEnv, root } from "./machine.js";

const VERSION = "24.0.0";
const FILE = "package/generated/api.github.com.json";

/** GitHub's own description of its API. The package has it in many editions, so it is no dependency: one file is kept. */
function fetchDescription() {
  const cache = join(root, "node_modules/.cache");
  const kept = join(cache, `github-api-${VERSION}.json`);
  if (!existsSync(kept)) {
    mkdirSync(cache, { recursive: true });
    const cwd = mkdtempSync(join(cache, "github-api-"));
    execSync(`npm pack @octokit/openapi@${VERSION}`, {
      cwd,
      env: { ...homeEnv(cwd), ...registryEnv() },
      stdio: "ignore",
    });
    extract({ sync: true, file: join(cwd, `octokit-openapi-${VERSION}.tgz`), cwd }, [FILE]);
    renameSync(join(cwd, FILE), kept);
    rmSync(cwd, { recursive: true });
  }
  // Ajv knows OpenAPI's `nullable` only beside a `type`.
  return JSON.parse(readFileSync(kept, "utf8"), (_, value) =>
    value?.nullable === true && !value.type ? { ...value, nullable: undefined } : value,
  );
}

const { paths, components } = fetchDescription();
const ajv = new Ajv({ strict: false, validateFormats: false, validateSchema: false, discriminator: false });
ajv.addSchema({ components }, "api");
const validators = new Map();
const resolve = (value) =>
  value?.$ref
    ? value.$ref
        .split("/")
        .slice(2)
        .reduce((at, key) => at[key], components)
    : value;

function check(schema, value, subject) {
  if (!validators.has(schema))
    validators.set(schema, ajv.compile(JSON.parse(JSON.stringify(schema).replaceAll('"#/', '"api#/'))));
  const validate = validators.get(schema);
  if (!validate(value)) throw new Error(`${subject}: ${ajv.errorsText(validate.errors)}`);
}

/** GitHub's example of a thing, from which a reply takes the fields that do not matter here. */
export function example(name) {
  return structuredClone(components.examples[name].value);
}

/** Throws unless the description has this request. Returns a function that does the same for the reply. */
export function checkRequest(template, method, query, body) {
  const title = `${method} ${template}`;
  const operation = paths[template]?.[method.toLowerCase()];
  if (!operation) throw new Error(`there is no ${title}`);
  const parameters = operation.parameters.map(resolve).filter((each) => each.in === "query");
  for (const name of query.keys())
    if (!parameters.some((each) => each.name === name)) throw new Error(`${title} has no parameter ${name}`);
  for (const { name, required } of parameters)
    if (required && !query.has(name)) throw new Error(`${title} lacks ${name}`);
  const schema = operation.requestBody?.content["application/json"]?.schema;
  if (schema) {
    check(schema, body, title);
    for (const key of Object.keys(body))
      if (!(key in schema.properties)) throw new Error(`${title} has no field ${key}`);
  }
  return (status, reply) => {
    // The description leaves out most errors.
    if (status >= 400) return;
    if (!operation.responses[status]) throw new Error(`${title} does not answer ${status}`);
    const expected = resolve(operation.responses[status]).content?.["application/json"]?.schema;
    if (expected && reply !== undefined) check(expected, reply, `the reply to ${title}`);
  };
}
