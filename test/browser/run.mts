// Opens a report of each kind in Chromium. CHROMIUM names the browser; an argument, a folder for screenshots.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { CollaborativeFiltering, LDA, LinearRegression, LogisticRegression, SVM } from 'splash-ml';
import { loadCorpus, loadCsv, loadRatings, writeReport } from 'splash-ml';

const MARKUP = '</script><b id="injected">"&amp;';
const customers = (label) => loadCsv('data/customers.csv', { label });
const marked = [0, 1, 2, 3].map((i) => ({
  label: MARKUP + (i % 2),
  features: { [MARKUP]: MARKUP + (i % 2) },
}));
const cases = [
  ['logistic', new LogisticRegression(), await customers('churned'), 8, 'plan='],
  ['svm', new SVM().setFitIntercept(true), await customers('plan'), 5, 'Confusion matrix'],
  // It is solved in one step, and so has no chart of the loss.
  ['linear', new LinearRegression(), await customers('monthly spend'), 4, 'Residuals'],
  [
    'recommender',
    new CollaborativeFiltering(),
    await loadRatings('data/shop-ratings.csv'),
    1,
    'tea',
  ],
  ['topics', new LDA(), await loadCorpus('data/state-of-the-union.txt'), 1, 'Document '],
  ['marked-table', new LogisticRegression(), marked, 4, `${MARKUP}=${MARKUP}`],
  [
    'marked-ratings',
    new CollaborativeFiltering(),
    [0, 1].map((i) => ({ user: MARKUP + i, item: MARKUP + i })),
    1,
    `User ${MARKUP}`,
  ],
  ['marked-words', new LDA(), [[MARKUP, 'word']], 1, MARKUP],
];

const folder = mkdtempSync(join(tmpdir(), 'splash-ml-'));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
});
try {
  for (const [name, trainer, data, charts, text] of cases) {
    const [training, test] = data.randomSplit?.([0.7, 0.3]) ?? [data, data];
    const url = pathToFileURL(join(folder, `${name}.html`));
    await writeReport(
      join(folder, `${name}.html`),
      await trainer.fit(training),
      test,
      Array.isArray(data) ? { title: MARKUP, note: MARKUP } : {},
    );
    const page = await browser.newPage({ viewport: { width: 1100, height: 600 } });
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => faults.push(message.text()));
    page.on('request', (request) => request.url() !== url.href && faults.push(request.url()));
    await page.goto(url.href);
    const drawn = await page.evaluate(`[...document.querySelectorAll('canvas')].filter((canvas) => {
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      return data.some((red, at) => at % 4 === 0 && data[at + 2] > red + 100);
    }).length`);
    assert.deepEqual(
      [name, faults, drawn, await page.locator('#injected').count()],
      [name, [], charts, 0],
    );
    assert.ok((await page.textContent('main')).includes(text), `${name} shows ${text}`);
    if (process.argv[2])
      await page.screenshot({ path: join(process.argv[2], `${name}.png`), fullPage: true });
    console.log(`Chromium shows the ${name} report`);
  }
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
