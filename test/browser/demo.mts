// Uses the page in examples/browser as a visitor would. An argument names a folder for screenshots.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadModel } from 'splash-ml';
import { launch, launchFirefox } from '../support/browser.js';
import { range } from '../support/generated.js';
import { workbook } from '../support/workbooks.js';

const MARKUP = '<b id=injected>&lt';
const server = spawn(process.execPath, ['--import', 'tsx', 'examples/browser/serve.mts'], {
  stdio: ['ignore', 'pipe', 'inherit'],
  timeout: 600_000,
});
const [url] = /http\S+/.exec(`${(await once(server.stdout, 'data'))[0]}`);
const csv = (header, count, rowOf) => [header, ...range(count).map(rowOf)].join('\n');

async function visit(browser, width) {
  const page = await browser.newPage({ viewport: { width, height: 800 } });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => faults.push(message.text()));
  await page.goto(url, { waitUntil: 'load' });
  page.on('request', (sent) => /^(blob|data|about):/.test(sent.url()) || faults.push(sent.url()));
  const text = (id) => page.textContent(`#${id}`);
  const settled = async () => {
    while (/Reading|Learning|Iteration/.test(await text('status'))) await page.waitForTimeout(50);
  };
  /** Gives the error, if any. */
  const attempt = async (label, task?) => {
    await page.selectOption('#label', label);
    if (task) await page.selectOption('#task', task);
    await page.click('#train');
    await settled();
    return text('error');
  };
  /** Drops a file on the page, or on the report. */
  const drop = async (name, content, onReport = false) => {
    const target = onReport ? "document.getElementById('report').contentDocument" : 'document';
    await page.evaluate(`{
      const bytes = Uint8Array.from(atob('${Buffer.from(content).toString('base64')}'), (letter) => letter.charCodeAt(0));
      const event = Object.assign(new Event('drop', { bubbles: true }), { dataTransfer: { files: [new File([bytes], ${JSON.stringify(name)})] } });
      ${target}.body.dispatchEvent(event);
    }`);
    await settled();
  };
  const press = async (title) => {
    await page.locator('button', { hasText: title }).click();
    await settled();
  };
  const train = async (label) => {
    assert.equal(await attempt(label), '');
    await page.frameLocator('#report').locator('canvas').first().waitFor();
  };
  /** Playwright hears of no download in Firefox, so there the bytes are taken on their way to it. */
  const download = async () => {
    if (browser.browserType().name() === 'chromium') {
      const [saved] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
      return readFileSync(await saved.path());
    }
    await page.evaluate(`{
      const make = URL.createObjectURL;
      URL.createObjectURL = (blob) => make((window.saved = blob));
    }`);
    await page.dispatchEvent('#download', 'click');
    return Buffer.from(
      await page.evaluate('saved.bytes().then((bytes) => bytes.toBase64())'),
      'base64',
    );
  };
  const box = (name) => page.locator(`#row [name="${name}"]`);
  return { page, faults, text, settled, attempt, drop, press, train, download, box };
}

const STEPS = {
  async 'predicts as its downloaded model does in Node'(
    { page, text, press, train, download, box },
    name,
    width,
  ) {
    await press('try a sample');
    await train('churned');
    if (process.argv[2])
      await page.screenshot({
        path: join(process.argv[2], `${name}-${width}.png`),
        fullPage: width < 500,
      });
    assert.ok((await page.evaluate('document.documentElement.scrollWidth')) <= width);
    await box('support calls').fill('6');
    const row = Object.fromEntries(await page.evaluate('[...new FormData(document.forms.row)]'));
    const model = await loadModel(await download(), { kind: 'blend' });
    const percent = Math.round(100 * Math.max(...model.predictProbabilities(row)));
    assert.equal(await text('prediction'), `churned: ${model.predict(row)}, ${percent}% likely`);
  },

  async 'keeps markup as text, and opens Parquet and workbooks'({
    page,
    text,
    settled,
    drop,
    train,
  }) {
    await drop('empty.csv', '');
    assert.match(await text('error'), /empty\.csv/);
    await drop(
      `${MARKUP}.csv`,
      csv(
        `${MARKUP},x,y`,
        200,
        (i) => `${MARKUP}${i % 2},${(i % 7) + 0.5},${10 * (i % 2) + (i % 7)}`,
      ),
    );
    await train('y');
    const predicted = Number(/^y: (.*)/.exec(await text('prediction'))[1]);
    const truth = Number(/says (\d+)/.exec(await text('detail'))[1]);
    assert.ok(Math.abs(predicted - truth) < 0.5, `${predicted} is near ${truth}`);
    assert.ok((await text('reasons')).includes(MARKUP));
    for (const frame of page.frames()) assert.equal(await frame.locator('#injected').count(), 0);
    for (const name of ['pandas.parquet', 'libreoffice.xlsx']) {
      await page.setInputFiles('#file', `test/fixtures/formats/${name}`);
      await settled();
      assert.deepEqual(
        [await text('file-name'), await text('file-size')],
        [name, '12 rows, 7 columns'],
      );
    }
  },

  async 'has boxes that read what they show'({ page, text, drop, press, train, box }) {
    const rowOf = (i) =>
      `3,${101 + 2 * i};${(i * 7) % 31}%;2024-01-${10 + (i % 19)}T00:00:00.000Z;${['Lyon', 'Nice'][i % 2]};${i + 5 * ((i * 7) % 31) + 9 * (i % 19) + 50 * (i % 2)}`;
    await drop('commas.csv', csv('size;rate;day;city;y', 300, rowOf));
    await press('Decimals have a comma');
    await train('y');
    const before = await text('prediction');
    const shown = await Promise.all(['size', 'rate', 'day'].map((name) => box(name).inputValue()));
    assert.match(shown.join(' '), /^3\.\d{3} \d+% 2024-01-\d\d$/);
    for (const [name, typed] of [
      ['size', shown[0]],
      ['rate', shown[1]],
      ['rate', shown[1].slice(0, -1)],
      ['day', shown[2]],
    ]) {
      await box(name).fill(typed);
      assert.equal(await text('prediction'), before);
    }
    await box('city').fill('Lyonn');
    assert.match(await text('row'), /Unknown to the model. It knows Lyon, Nice/);
    await box('city').fill('lyon');
    assert.equal(await page.locator('#row small:not(:empty)').count(), 0);
  },

  async 'has a button for each choice'({ text, drop, press, attempt, train }) {
    await drop(
      'months.csv',
      csv(
        'day,y',
        120,
        (i) => `${`${1 + (i % 12)}`.padStart(2, '0')}/01/${2015 + Math.floor(i / 12)},${i + 0.5}`,
      ),
    );
    assert.match(await attempt('y'), /the day or the month first\.The day/);
    await press('The month comes first');
    await train('y');
    await drop(
      'stray.csv',
      csv('x,y', 99, (i) => `${i === 50 ? 'unknown' : i / 2},${i % 7}`),
    );
    assert.doesNotMatch(await text('error'), /option/);
    await press('Take “unknown” as missing');
    assert.equal(await text('file-size'), '99 rows, 2 columns');
    await press('Undo');
    assert.match(await text('error'), /has "unknown"/);
    const data = { name: 'Data', rows: [['x', 'y'], ...range(30).map((i) => [i / 2, i])] };
    await drop(
      'book.xlsx',
      workbook([
        {
          name: 'About',
          rows: [
            ['by', 'on'],
            ['us', 'Monday'],
          ],
        },
        data,
      ]),
    );
    await press('Read the sheet “Data”');
    assert.equal(await text('file-size'), '30 rows, 2 columns');
  },

  async 'trains on a double click, and keeps its model'({
    page,
    text,
    settled,
    drop,
    press,
    download,
  }) {
    const asks = () =>
      page.evaluate("!dispatchEvent(new Event('beforeunload', { cancelable: true }))");
    await press('try a sample');
    assert.equal(await asks(), false);
    await page.dblclick('#train');
    assert.equal(await asks(), true);
    await settled();
    assert.match(await text('status'), /^Trained/);
    assert.deepEqual(
      [await page.evaluate('document.activeElement.id'), await asks()],
      ['train', true],
    );
    await page.frameLocator('#report').locator('canvas').first().waitFor();
    const before = await text('prediction');
    const others = {
      'demo.png': readFileSync('docs/demo.png'),
      'index.html': readFileSync('examples/browser/index.html'),
      'speech.txt': readFileSync('data/state-of-the-union.txt'),
      'note.txt':
        'It was late in the day, and the shop was shut.\nWe went back home again, to have some tea.\n',
      // A folder is dropped as a file that has no content.
      photos: '',
    };
    for (const [name, content] of Object.entries(others)) {
      await drop(name, content, name.endsWith('txt'));
      assert.ok((await text('error')).startsWith(`“${name}” is no table`), await text('error'));
      assert.deepEqual(
        [await page.isVisible('#prediction'), await text('prediction'), await text('file-name')],
        [true, before, 'customers.csv'],
      );
    }
    await download();
    assert.equal(await asks(), false);
  },

  async 'says in its own words what cannot be predicted'({ page, drop, press, attempt }) {
    await press('try a sample');
    assert.match(await attempt('customer id'), /different in nearly every row/);
    assert.match(await attempt('plan', 'number'), /holds words/);
    await drop('three.csv', 'x,y\n1.5,a\n2,b\n3,a\n');
    assert.match(await attempt('y'), /has 3 rows/);
    await drop(
      'claims.csv',
      csv('x,y', 300_000, (i) => `${i % 9},${i > 299_996 ? i : 0}`),
    );
    assert.equal(await page.inputValue('#task'), 'number');
  },

  async 'draws axes that can be read'({ page, drop, train }, name) {
    await drop(
      'houses.csv',
      csv(
        'year,area,price',
        600,
        (i) =>
          `${1995 + (i % 25)},${1e5 + ((i * 7919) % 9e5)},${2e7 + 1e6 * (i % 25) + 30 * ((i * 7919) % 9e5)}`,
      ),
    );
    await train('price');
    if (process.argv[2])
      await page.locator('#report').screenshot({ path: join(process.argv[2], `${name}-axes.png`) });
    const axes =
      await page.evaluate(`[...document.getElementById('report').contentDocument.querySelectorAll('[data-chart]')].map(({ plot }) => {
      const [x, y] = plot.axes;
      const pen = Object.assign(new OffscreenCanvas(1, 1).getContext('2d'), { font: '12px sans-serif' });
      const widest = (axis) => Math.max(...axis._values.map((text) => pen.measureText(text).width));
      const apart = plot.valToPos(x._splits[1], 'x') - plot.valToPos(x._splits[0], 'x');
      return { name: x.label, texts: x._values.join(' '), points: plot.data[0].length, fits: widest(x) < apart && widest(y) + 15 <= y._size };
    })`);
    assert.deepEqual(
      axes.filter(({ fits, points }) => !fits || points < 2),
      [],
    );
    assert.match(axes.find((axis) => axis.name === 'year').texts, /^(\d{4} ?)+$/);
  },
};

try {
  for (const [name, start] of Object.entries({ Chromium: launch, Firefox: launchFirefox })) {
    const browser = await start();
    const [first] = Object.entries(STEPS);
    try {
      for (const [title, step, width = 1100] of [[...first, 390], ...Object.entries(STEPS)]) {
        const visitor = await visit(browser, width);
        await step(visitor, name, width);
        assert.deepEqual(visitor.faults, []);
        await visitor.page.close();
        console.log(`In ${name}, at ${width} pixels, the page ${title}`);
      }
    } finally {
      await browser.close();
    }
  }
} finally {
  server.kill();
}
