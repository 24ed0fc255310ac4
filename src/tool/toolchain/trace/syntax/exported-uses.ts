import type { Identifier, Node, StringLiteral } from "@babel/types";
import type { StepBudget } from "./budget.ts";
import type { Module } from "./module.ts";
import { type Binding, keyOf } from "./parse.ts";

/** A place where another module reads an export. There is no node if the code does not show where. */
interface ExportedUse {
  readonly importer: Module;
  readonly node?: Node;
}

/** The places in other modules that read `binding`, if `module` exports it. */
export function exportedUses(module: Module, binding: Binding, budget: StepBudget): ExportedUse[] {
  const syntax = module.syntax();
  const { declaration, uses } = binding;
  const statement = declaration.type === "VariableDeclarator" ? syntax?.parentOf(declaration) : declaration;
  const wrapper = statement && syntax?.parentOf(statement)?.type;
  const own = "id" in declaration && declaration.id?.type === "Identifier" ? [declaration.id.name] : [];
  const listed = uses.flatMap((use) => {
    const parent = syntax?.parentOf(use);
    return parent?.type === "ExportSpecifier" ? [nameOf(parent.exported)] : [];
  });
  const direct = wrapper === "ExportNamedDeclaration" ? own : wrapper === "ExportDefaultDeclaration" ? ["default"] : [];
  return [...direct, ...listed].flatMap((name) => usesOfExport(module, name, new Set(), budget));
}

function usesOfExport(module: Module, name: string, visited: Set<Module>, budget: StepBudget): ExportedUse[] {
  if (visited.has(module)) return [];
  visited.add(module);
  return [...module.importers].flatMap((importer): ExportedUse[] => {
    const edges = importer.imports.filter(({ target }) => target === module);
    budget.spend();
    const syntax = importer.pinSyntax();
    if (!syntax || edges.some(({ kind }) => kind !== "static")) return importer.code ? [{ importer }] : [];
    return syntax.program.body.flatMap((statement) => {
      if (!("source" in statement) || !edges.some(({ specifier }) => specifier === statement.source?.value)) return [];
      if (statement.type === "ExportAllDeclaration") return usesOfExport(importer, name, visited, budget);
      return ("specifiers" in statement ? (statement.specifiers ?? []) : []).flatMap((specifier): ExportedUse[] => {
        if (specifier.type === "ExportSpecifier")
          return specifier.local.name === name
            ? usesOfExport(importer, nameOf(specifier.exported), visited, budget)
            : [];
        if (!("local" in specifier)) return [{ importer }];
        const uses = syntax.bindingOf(specifier.local)?.uses ?? [];
        if (specifier.type === "ImportNamespaceSpecifier") {
          const members = uses.map((use) => syntax.parentOf(use) as Node);
          return members.flatMap((node) =>
            keyOf(node) === name ? [{ importer, node }] : keyOf(node) ? [] : [{ importer }],
          );
        }
        const imported = specifier.type === "ImportSpecifier" ? nameOf(specifier.imported) : "default";
        return imported === name ? uses.map((node) => ({ importer, node })) : [];
      });
    });
  });
}

function nameOf(node: Identifier | StringLiteral): string {
  return node.type === "Identifier" ? node.name : node.value;
}
