// Uses the page in examples/browser as a visitor would. An argument names a folder for screenshots.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadModel } from 'splash-ml';
import { launch } from '../support/browser.js';

const MARKUP = '<b id=injected>&lt';
const server = spawn(process.execPath, ['--import', 'tsx', 'examples/browser/serve.mts'], {
  stdio: ['ignore', 'pipe', 'inherit'],
  timeout: 300_000,
});
const [url] = /http\S+/.exec(`${(await once(server.stdout, 'data'))[0]}`);
const browser = await launch();

async function visit(width) {
  const page = await browser.newPage({ viewport: { width, height: 800 } });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => faults.push(message.text()));
  await page.goto(url, { waitUntil: 'load' });
  page.on('request', (sent) => /^(blob|data):/.test(sent.url()) || faults.push(sent.url()));
  const train = async (label) => {
    await page.waitForSelector('#choose:not([inert])');
    await page.selectOption('#label', label);
    await page.click('#train');
    await page.waitForSelector('#result:visible, #error:visible', { timeout: 120_000 });
    assert.equal(await page.textContent('#error'), '');
    await page.frameLocator('#report').locator('canvas').first().waitFor();
  };
  const give = (name, text) =>
    page.setInputFiles('#file', { name, mimeType: 'text/csv', buffer: Buffer.from(text) });
  return { page, faults, train, give };
}

async function withTheSample(width) {
  const { page, faults, train } = await visit(width);
  await page.click('#sample');
  await train('churned');
  if (process.argv[2])
    await page.screenshot({
      path: join(process.argv[2], `demo-${width}.png`),
      fullPage: width < 500,
    });
  assert.equal(await page.evaluate('document.documentElement.scrollWidth'), width);

  await page.fill('#row [name="support calls"]', '6');
  const row = Object.fromEntries(await page.evaluate('[...new FormData(document.forms.row)]'));
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
  const model = await loadModel(readFileSync(await download.path()), { kind: 'blend' });
  const percent = Math.round(100 * Math.max(...model.predictProbabilities(row)));
  const expected = `churned: ${model.predict(row)}, ${percent}% likely`;
  assert.equal(await page.textContent('#prediction'), expected);
  assert.deepEqual(faults, []);
  console.log(`At ${width} pixels the page predicts as its downloaded model does in Node`);
}

async function withOtherFiles() {
  const { page, faults, train, give } = await visit(1100);
  await give('empty.csv', '');
  await page.waitForSelector('#error:visible');
  assert.match(await page.textContent('#error'), /empty\.csv/);

  const rows = Array.from(
    { length: 200 },
    (_, i) => `${MARKUP}${i % 2},${(i % 7) + 0.5},${10 * (i % 2) + (i % 7)}`,
  );
  await give(`${MARKUP}.csv`, [`${MARKUP},x,y`, ...rows].join('\n'));
  await train('y');
  const predicted = Number(/^y: (.*)/.exec(await page.textContent('#prediction'))[1]);
  const truth = Number(/says (\d+)/.exec(await page.textContent('#detail'))[1]);
  assert.ok(Math.abs(predicted - truth) < 0.5, `${predicted} is near ${truth}`);
  assert.ok((await page.textContent('#reasons')).includes(MARKUP));
  for (const frame of page.frames()) assert.equal(await frame.locator('#injected').count(), 0);

  for (const name of ['pandas.parquet', 'libreoffice.xlsx']) {
    await page.setInputFiles('#file', `test/fixtures/formats/${name}`);
    await page.waitForSelector('#choose:not([inert]), #error:visible');
    assert.match(
      await page.textContent('#file-size'),
      /\d+ rows/,
      await page.textContent('#error'),
    );
  }
  assert.deepEqual(faults, []);
  console.log(
    'The page refuses an empty file, keeps markup as text, and opens Parquet and workbooks',
  );
}

try {
  await withTheSample(1100);
  await withTheSample(390);
  await withOtherFiles();
} finally {
  await browser.close();
  server.kill();
}
