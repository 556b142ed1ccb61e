// The commands that use a saved model.
import { basename } from 'node:path';
import { SplashError } from '../base/errors';
import { kindOf, scrutinyOf, toOnnx, type ModelCommand } from '../model/kind';
import type { Model } from '../model/model';
import { writeAtomically } from '../platform/files';
import { saveReport } from '../report/report';
import { CsvOutput } from './csv-output';
import type { Flags } from './flags';
import { aligned, print, printJson, tell, warnings } from './output';
import { folderOutput, withEngine } from './spark';
import { summaryOf } from './summary';
import { checkTargets } from './targets';

export async function evaluate(model: Model, path: string, flags: Flags): Promise<void> {
  await checkTargets([flags.report], flags.inputs);
  await withEngine(flags, (own) => evaluateWith(model, path, own));
}

async function evaluateWith(model: Model, path: string, flags: Flags): Promise<void> {
  const kind = kindOf(model);
  const data = await kind.readData(path, flags, model);
  const scrutiny = await scrutinyOf(model, data, flags);
  const { metrics } = scrutiny;
  if (flags.report !== undefined) {
    const title = `${kind.title} on ${basename(path)}`;
    await saveReport(flags.report, model, data, { title }, { flags, warnings });
  }
  if (flags.json && !kind.scrutinize) return printJson(metrics);
  const { lines, json } = await summaryOf(model, data, { model: scrutiny }, true);
  if (flags.json) printJson({ ...metrics, ...json, warnings });
  else print(...lines);
}

export function predict(model: Model, path: string, given: Flags): Promise<void> {
  return withEngine(given, async (flags) => {
    const folder = await folderOutput(flags);
    await kindOf(model).predict(model, path, flags, folder ?? new CsvOutput(flags.signal));
    if (folder) tell(`Wrote ${folder.count} rows to ${flags.out}.`);
  });
}

export async function exportOnnx(model: Model, target: string, { inputs }: Flags): Promise<void> {
  await checkTargets([target], inputs);
  await writeAtomically(target, [toOnnx(model)]);
  print(`Wrote ${target}.`);
}

export async function inspect(
  kind: string,
  command: ModelCommand<Model, Flags>,
  path: string,
  model: Model,
  flags: Flags,
): Promise<void> {
  if (model.kind !== kind) {
    throw new SplashError(
      `${path} holds a model of the kind ${model.kind}, and this command is for ${kind}`,
    );
  }
  const { json, rows } = await command.run(model, flags);
  if (flags.json) printJson(json);
  else print(...aligned(rows));
}
