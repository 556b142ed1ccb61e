// Compiles each `name.as.ts` to `name.wasm.ts`, a module that holds the binary.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

const FLAGS = `-O3 --noAssert --runtime stub --enable simd,threads --importMemory --sharedMemory
  --noExportMemory --initialMemory 1 --maximumMemory 65536 --disableWarning 112 --outFile kernel.wasm`;

export async function compileKernels(): Promise<void> {
  for (const file of readdirSync('src', { recursive: true, encoding: 'utf8' })) {
    if (/(?<!\.part)\.as\.ts$/.test(file)) await compile(join('src', file));
  }
}

/** The file, and what it imports. */
function sourcesOf(file: string): string[] {
  const text = readFileSync(file, 'utf8');
  const imported = [...text.matchAll(/from '(\.[^']*)'/g)];
  return [text, ...imported.flatMap(([, name]) => sourcesOf(join(dirname(file), `${name}.ts`)))];
}

async function compile(file: string): Promise<void> {
  const target = file.replace(/\.as\.ts$/, '.wasm.ts');
  const decoder = relative(dirname(file), 'src/platform/text').replaceAll('\\', '/');
  const hash = createHash('sha256').update([FLAGS, ...sourcesOf(file)].join('\0'));
  const head = `// Made by the build, from sources with the hash ${hash.digest('hex')}.
import { fromBase64 } from '${decoder}';\n`;
  if (existsSync(target) && readFileSync(target, 'utf8').startsWith(head)) return;
  const { default: asc } = await import('assemblyscript/asc');
  let binary = '';
  const { error } = await asc.main([file, ...FLAGS.split(/\s+/)], {
    stderr: process.stderr,
    writeFile: (_name, contents) => void (binary = Buffer.from(contents).toString('base64')),
  });
  if (error) throw error;
  writeFileSync(target, `${head}export default /* @__PURE__ */ fromBase64('${binary}');\n`);
}
