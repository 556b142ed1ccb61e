// The command's grammar: its own commands and flags, and those that the kinds of model bring.
import type { Command } from 'commander';
import type { Flag } from '../model/flags';
import { kindOf, type Kind, type Recipe } from '../model/kind';
import { modelLoader } from '../model/open-model';
import { COMMON_FLAGS, JSON_FLAG, commander, flagOf, optionOf, type Flags } from './flags';
import { evaluate, exportOnnx, inspect, predict } from './inspect';
import { messageOf, tell } from './output';
import { train } from './train';

const [BAD_INPUT, BAD_USAGE, INTERRUPTED] = [1, 2, 130];
const EXAMPLES = `
Examples:
  splash-ml train best people.csv --label bought --holdout 0.2 --out model.safetensors
  splash-ml predict model.safetensors new-people.csv > predictions.csv
  splash-ml train recommender ratings.csv --out shop.safetensors
  splash-ml recommend shop.safetensors --user 42
  splash-ml train topics documents.txt --topics 20 --report topics.html

FILE may be compressed with gzip; - is standard input.`;

export interface Product {
  version: string;
  kinds: readonly Kind[];
  recipes: readonly Recipe[];
}

export function runCommand(product: Product): void {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // Whoever reads the output, such as `head`, has had enough.
    if (error.code !== 'EPIPE')
      process.stderr.write(`splash-ml: cannot write the output: ${error.message}\n`);
    process.exit(error.code === 'EPIPE' ? 0 : BAD_INPUT);
  });
  process.stderr.on('error', () => undefined);
  void programOf(product).parseAsync();
}

function programOf({ version, kinds, recipes }: Product): Command {
  const { Argument, Command } = commander();
  const program = new Command('splash-ml')
    .description('Trains and uses machine-learning models, on every core.')
    .version(version)
    .showHelpAfterError('Add --help for the usage.')
    .addHelpText('afterAll', EXAMPLES)
    .exitOverride((error) => process.exit(error.exitCode && BAD_USAGE));

  const all = [...new Set([...COMMON_FLAGS, ...recipes.flatMap(({ flags }) => flags)])];
  const flagsFor = (name: string): Flag[] =>
    all.filter(({ commands = ['train'] }) => commands.includes(name));
  const add = (usage: string, help: string, flags = flagsFor(usage.split(' ')[0])): Command => {
    const command = program.command(usage).description(help);
    for (const flag of flags) command.addOption(optionOf(flag));
    return command;
  };
  const open = modelLoader(kinds);

  add('train', 'train a model on a file')
    .addArgument(
      new Argument('<KIND>', 'the kind of model').choices(recipes.map(({ kind }) => kind)),
    )
    .argument('<FILE>', 'a table, LibSVM rows, ratings or documents')
    .action((kind: string, file: string, _: object, command: Command) => {
      const recipe = recipes.find((candidate) => candidate.kind === kind) as Recipe;
      checkOwnFlags(command, recipe);
      checkAtMostOne(command, ['test', 'holdout']);
      return run(command, (flags) => train(recipe, file, flags));
    });

  for (const [name, help, work] of [
    ['evaluate', "print a model's metrics on a file", evaluate],
    ['predict', 'print a prediction for each row, as CSV; or write them on Spark', predict],
  ] as const) {
    add(`${name} <MODEL> <FILE>`, help).action(
      (path: string, file: string, _: object, command: Command) => {
        if (name === 'predict') checkOutput(command);
        return run(command, async (flags) => {
          const model = await open(path);
          checkOwnFlags(command, kindOf(model));
          kindOf(model).adjust?.(model, flags);
          return work(model, file, flags);
        });
      },
    );
  }

  add('export <MODEL>', 'write a model of a label for other languages', [])
    .requiredOption('--onnx <MODEL.onnx>', 'the ONNX file to write')
    .action((path: string, { onnx }: { onnx: string }, command: Command) =>
      run(command, async (flags) => exportOnnx(await open(path), onnx, flags)),
    );

  for (const { kind, commands = [] } of kinds) {
    for (const own of commands) {
      add(`${own.name} <MODEL>`, own.help, [...own.flags, JSON_FLAG]).action(
        (path: string, _: object, command: Command) => {
          if (own.oneOf && !checkAtMostOne(command, own.oneOf))
            command.error(`error: give ${own.oneOf.map(flagOf).join(' or ')}`);
          return run(command, async (flags) => inspect(kind, own, path, await open(path), flags));
        },
      );
    }
  }
  return program;
}

function checkOwnFlags(command: Command, { kind, flags }: Recipe): void {
  const own = [...COMMON_FLAGS, ...flags].map((flag) => optionOf(flag).attributeName());
  const foreign = Object.keys(command.opts()).find((name) => !own.includes(name));
  if (foreign) command.error(`error: ${flagOf(foreign)} is not for ${kind}`);
}

function checkOutput(command: Command): void {
  const { spark, out, outFormat } = command.opts<Flags>();
  if (spark !== undefined && !out)
    command.error('error: with --spark the executors write the predictions; give --out FOLDER');
  if (spark === undefined && (out ?? outFormat) !== undefined)
    command.error('error: only --spark writes a folder; without it, redirect the output to a file');
}

/** Says whether one of them is given. */
function checkAtMostOne(command: Command, names: string[]): boolean {
  const given = names.filter((name) => command.getOptionValue(name)).map(flagOf);
  if (given.length > 1) command.error(`error: ${given[0]} cannot be used with ${given[1]}`);
  return given.length === 1;
}

async function run(command: Command, work: (flags: Flags) => Promise<void>): Promise<void> {
  const stop = new AbortController();
  process.once('SIGINT', () => {
    stop.abort();
    // Reading a terminal does not notice the signal.
    setTimeout(() => process.exit(INTERRUPTED), 1000);
  });
  const inputs = command.options
    .filter(({ flags }) => flags.endsWith('<FILE>'))
    .flatMap((option) => (command.getOptionValue(option.attributeName()) as string) ?? [])
    .concat(command.args.slice(Number(command.name() === 'train')));
  try {
    await work({
      ...command.opts(),
      inputs,
      signal: stop.signal,
      tell: (note) => tell(messageOf(note)),
    });
  } catch (error) {
    if (!stop.signal.aborted) process.stderr.write(`splash-ml: ${messageOf(error)}\n`);
    process.exitCode = BAD_INPUT;
  }
  if (stop.signal.aborted) process.exit(INTERRUPTED);
}
