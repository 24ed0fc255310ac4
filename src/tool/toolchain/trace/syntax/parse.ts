import type { Identifier, Node, Program } from "@babel/types";

// This folder parses modules with Babel's parser, and resolves their names, within a budget of memory and work.

/** A declared name, with what is assigned to it and where it is read. */
export interface Binding {
  /** The node that declares it: a declarator, a function for its own name, an import specifier or a parameter. */
  readonly declaration: Node;
  readonly values: Node[];
  readonly uses: Identifier[];
}

/** A parsed module, with its names resolved. Types are left out. */
export interface Syntax {
  readonly program: Program;
  readonly nodes: readonly Node[];
  /** The names that nothing in the module declares. */
  readonly globals: readonly Identifier[];
  parentOf(node: Node): Node | undefined;
  bindingOf(node: Node): Binding | undefined;
}

interface Scope {
  readonly outer: Scope | undefined;
  readonly isFunction: boolean;
  readonly names: Map<string, Binding>;
}

const FUNCTION = /^(Function(Declaration|Expression)|ArrowFunctionExpression|(Object|Class|ClassPrivate)Method)$/;
const BLOCK = /^(BlockStatement|For(In|Of)?Statement|SwitchStatement|CatchClause|StaticBlock|ClassExpression)$/;
const TYPE_ONLY = /^TS(Type(?!Assertion)|Interface|Declare|IndexSignature|ExpressionWithTypeArguments)/;

export async function loadParser(): Promise<(code: string, file: string) => Syntax> {
  const { parse } = await import("@babel/parser");
  return (code, file) => {
    const isTypeScript = /\.[cm]?tsx?$/.test(file);
    const { program } = parse(code, {
      sourceType: "unambiguous",
      errorRecovery: true,
      attachComment: false,
      allowReturnOutsideFunction: true,
      createImportExpressions: true,
      plugins: [
        ...(isTypeScript ? (["typescript"] as const) : []),
        ...(isTypeScript && !file.endsWith("x") ? [] : (["jsx"] as const)),
        "decorators",
        "decoratorAutoAccessors",
        "deprecatedImportAssert",
      ],
    });
    return resolveNames(program);
  };
}

export function isFunction(node: Node | undefined): node is Extract<Node, { params: unknown; generator?: unknown }> {
  return node !== undefined && FUNCTION.test(node.type);
}

/** The `b` of `a.b` or `a["b"]`, or of the property `b: a`. */
export function keyOf(node: Node | undefined): string | undefined {
  if (!node || !("computed" in node)) return undefined;
  const key = "property" in node ? node.property : node.key;
  return key.type === "StringLiteral" ? key.value : key.type === "Identifier" && !node.computed ? key.name : undefined;
}

/** The text of a string that has no computed part. */
export function literalOf(node: Node | undefined): string | undefined {
  if (node?.type === "StringLiteral") return node.value;
  return node?.type === "TemplateLiteral" && node.expressions.length === 0 ? node.quasis[0]?.value.cooked : undefined;
}

function resolveNames(program: Program): Syntax {
  const nodes: Node[] = [];
  const parents = new Map<Node, Node>();
  const bindings = new Map<Node, Binding>();
  const mentions: [Identifier, Scope][] = [];

  const declare = (pattern: Node | null | undefined, declaration: Node, scope: Scope): void => {
    for (const name of namesIn(pattern)) {
      if (!scope.names.has(name.name)) scope.names.set(name.name, { declaration, values: [], uses: [] });
      bindings.set(name, scope.names.get(name.name) as Binding);
    }
  };

  // The walk uses a stack, since generated code nests deeper than calls may.
  const pending: [Node, Scope][] = [[program, { outer: undefined, isFunction: true, names: new Map() }]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, outer] = next;
    if (TYPE_ONLY.test(node.type) || ("declare" in node && node.declare)) continue;
    nodes.push(node);
    const opens = isFunction(node) || BLOCK.test(node.type);
    const scope: Scope = opens ? { outer, isFunction: isFunction(node), names: new Map() } : outer;

    if (node.type === "VariableDeclaration") {
      let home = scope;
      while (node.kind === "var" && !home.isFunction && home.outer) home = home.outer;
      for (const declarator of node.declarations) declare(declarator.id, declarator, home);
    } else if (node.type === "CatchClause") declare(node.param, node, scope);
    else if ("local" in node && node.type.startsWith("Import")) declare(node.local, node, scope);
    else if ("id" in node && node.type !== "VariableDeclarator" && node.type !== "PrivateName")
      declare(node.id, node, node.type.endsWith("Expression") ? scope : outer);
    if (isFunction(node)) for (const parameter of node.params) declare(parameter, parameter, scope);
    if (node.type === "Identifier" && !bindings.has(node) && isName(node, parents.get(node)))
      mentions.push([node, scope]);

    for (const value of Object.values(node)) {
      for (const child of Array.isArray(value) ? value : [value]) {
        if (typeof child?.type !== "string") continue;
        parents.set(child, node);
        pending.push([child, scope]);
      }
    }
  }

  const globals: Identifier[] = [];
  for (const [name, innermost] of mentions) {
    let scope: Scope | undefined = innermost;
    while (scope && !scope.names.has(name.name)) scope = scope.outer;
    const binding = scope?.names.get(name.name);
    const parent = parents.get(name);
    if (binding) bindings.set(name, binding);
    if (!binding) globals.push(name);
    else if (parent?.type !== "AssignmentExpression" || parent.left !== name) binding.uses.push(name);
    else binding.values.push(parent.operator === "=" ? parent.right : parent);
  }
  for (const node of nodes)
    if (node.type === "VariableDeclarator" && node.init) bindings.get(node.id)?.values.push(node.init);
  return { program, nodes, globals, parentOf: (node) => parents.get(node), bindingOf: (node) => bindings.get(node) };
}

function namesIn(pattern: Node | null | undefined): Identifier[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern];
    case "ObjectPattern":
      return pattern.properties.flatMap((each) => namesIn(each.type === "ObjectProperty" ? each.value : each));
    case "ArrayPattern":
      return pattern.elements.flatMap(namesIn);
    case "AssignmentPattern":
      return namesIn(pattern.left);
    case "RestElement":
      return namesIn(pattern.argument);
    case "TSParameterProperty":
      return namesIn(pattern.parameter);
    default:
      return [];
  }
}

/** Whether the identifier stands for a variable, and is not a property's name or a label. */
function isName(node: Identifier, parent: Node | undefined): boolean {
  if (!parent || /^(MetaProperty|PrivateName|Import\w*Specifier|ImportAttribute)$/.test(parent.type)) return false;
  if ("computed" in parent && !parent.computed) return ("property" in parent ? parent.property : parent.key) !== node;
  return !("label" in parent && parent.label === node) && !("exported" in parent && parent.exported === node);
}
