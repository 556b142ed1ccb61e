import ts from 'typescript';
import { expect, test } from 'vitest';

const ENTRIES = ['dist/index.d.ts', 'dist/spark/index.d.ts'];

// A line that goes from the list is a broken promise.
test('the public names are those on the list', async () => {
  const program = ts.createProgram(ENTRIES, {
    module: ts.ModuleKind.Node16,
    types: [],
  });
  const checker = program.getTypeChecker();
  const exported = ENTRIES.flatMap((entry) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))),
  );
  // A member of a union may have several declarations.
  const isPublic = ({ declarations: [first] = [] }) =>
    first &&
    !(ts.getCombinedModifierFlags(first) & ts.ModifierFlags.NonPublicAccessibilityModifier) &&
    !program.isSourceFileDefaultLibrary(first.getSourceFile());
  const lines = exported.map((alias) => {
    const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
    const types = [checker.getDeclaredTypeOfSymbol(symbol), checker.getTypeOfSymbol(symbol)];
    const members = types.flatMap((type) => checker.getPropertiesOfType(type)).filter(isPublic);
    return [`${alias.name}:`, ...members.map(({ name }) => name).sort()].join(' ');
  });
  await expect(`${lines.sort().join('\n')}\n`).toMatchFileSnapshot('public-names.txt');
});
