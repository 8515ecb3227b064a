/** What programs may rely on, a line for each name: the library, commands and flags, and the keys of a job. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import ts from 'typescript';
import { z } from 'zod';
import { builtFile } from '../../lib/common/paths.js';
import { jobSchema } from '../../lib/job/job.js';
import { COMMANDS } from '../../services/cli/commands/index.js';

export const SURFACE_FILE = join(import.meta.dirname, 'surface.txt');

/** docs/library.md says that these are not promised. */
const INTERNAL = /^library (Run\.(places|stateInputs)|RuleSystem\..*|\w+\.placeOf)$/;

export const recordedSurface = (): string[] =>
  readFileSync(SURFACE_FILE, 'utf8').split(/\r?\n/).filter(Boolean);

export function currentSurface(): string[] {
  const program = new Command();
  for (const register of COMMANDS) register(program);
  return [
    ...libraryLines().filter((line) => !INTERNAL.test(line)),
    ...program.commands.flatMap((command) => commandLines(command, 'command')),
    ...keyLines(z.toJSONSchema(jobSchema, { io: 'input', unrepresentable: 'any' }), ''),
  ];
}

/** Each export, and the members of each type and class. */
function libraryLines(): string[] {
  const index = builtFile('lib/index.d.ts');
  const program = ts.createProgram([index], {
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.es2023.d.ts'],
    types: [],
  });
  const checker = program.getTypeChecker();
  const isOurs = ({ declarations = [] }: ts.Symbol) =>
    !declarations.some(
      (node) =>
        program.isSourceFileDefaultLibrary(node.getSourceFile()) ||
        ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private,
    );
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(index)!)!);
  return exported.flatMap((alias) => {
    const symbol = checker.getAliasedSymbol(alias);
    const members =
      symbol.flags & ts.SymbolFlags.Type ? checker.getDeclaredTypeOfSymbol(symbol).getProperties() : [];
    const names = members.filter(isOurs).map(({ name }) => `${alias.name}.${name}`);
    return [alias.name, ...names].map((name) => `library ${name}`);
  });
}

function commandLines(command: Command, parent: string): string[] {
  const name = `${parent} ${command.name()}`;
  const parts = [
    ...command.registeredArguments.map((_, at) => `argument ${at + 1}`),
    ...command.options.flatMap(({ long, short, required, envVar, argChoices = [] }) => [
      ...[long, short].flatMap((flag) => (flag ? `${flag}${required ? ' VALUE' : ''}` : [])),
      ...argChoices.map((choice) => `${long} ${choice}`),
      ...(envVar ? [`$${envVar}`] : []),
    ]),
  ];
  return [
    name,
    ...parts.map((part) => `${name} ${part}`),
    ...command.commands.flatMap((own) => commandLines(own, name)),
  ];
}

function keyLines(schema: unknown, key: string): string[] {
  const {
    properties = {},
    items,
    anyOf = [],
    enum: choices = [],
    ...rest
  } = schema as z.core.JSONSchema.JSONSchema;
  return [
    ...choices.map((choice) => `job ${key} may be ${choice}`),
    ...(rest.default === undefined || typeof rest.default === 'object'
      ? []
      : [`job ${key} is by default ${rest.default}`]),
    ...[...anyOf, ...(items ? [items] : [])].flatMap((inner) => keyLines(inner, key)),
    ...Object.entries(properties).flatMap(([name, inner]) => {
      const path = key ? `${key}.${name}` : name;
      return [`job ${path}`, ...keyLines(inner, path)];
    }),
  ];
}
