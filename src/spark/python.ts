// Which Python drives Spark, by the rules of spark-submit.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export function usualPython(conf: Record<string, unknown>): string {
  const { env, platform } = process;
  const settings = { ...sparkDefaults(), ...conf };
  return String(
    settings['spark.pyspark.driver.python'] ||
      settings['spark.pyspark.python'] ||
      env.PYSPARK_DRIVER_PYTHON ||
      env.PYSPARK_PYTHON ||
      (platform === 'win32' ? 'python' : 'python3'),
  );
}

/** spark-defaults.conf has Java's format for properties. */
function sparkDefaults(): Record<string, string> {
  const { SPARK_CONF_DIR, SPARK_HOME } = process.env;
  const folder = SPARK_CONF_DIR || (SPARK_HOME && join(SPARK_HOME, 'conf'));
  try {
    const text = folder ? readFileSync(join(folder, 'spark-defaults.conf'), 'utf8') : '';
    const lines = text
      .replace(/\\\r?\n\s*/g, '')
      .matchAll(/^[ \t]*(spark\.[^\s=:]+)[ \t]*[=:]?(.*)/gm);
    return Object.fromEntries(
      Array.from(lines, ([, name, value]) => [name, value.trim().replace(/\\(.)/g, '$1')]),
    );
  } catch {
    // There need be none, and Spark itself tells of one that it cannot read.
    return {};
  }
}
