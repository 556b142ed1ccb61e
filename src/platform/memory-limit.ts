// Refuses work that would not fit, where the system would kill the process without a word.
import { totalmem } from 'node:os';
import type * as V8 from 'node:v8';
import { SplashError } from '../base/errors';
import { moduleById } from './modules';

/** The rest is for the system, and for what is allocated between two checks. */
const USABLE_PART = 0.9;
/** V8 counts this much for its young generation, in which nothing lasts. */
const YOUNG_BYTES = 48 * 2 ** 20;

function spell(bytes: number): string {
  return `${Math.ceil(bytes / 2 ** 20).toLocaleString('en-US')} MiB`;
}

function memoryLimit(): number {
  const given = process.env.SPLASH_MEMORY_MB;
  if (!given) return USABLE_PART * Math.min(totalmem(), process.constrainedMemory() || Infinity);
  if (Number(given) > 0) return Number(given) * 2 ** 20;
  throw new SplashError(`SPLASH_MEMORY_MB must be a positive number, got ${given}`);
}

export function checkRoomFor(bytes: number): void {
  const [held, limit] = [process.memoryUsage.rss(), memoryLimit()];
  if (held + bytes <= limit) return;
  const sizes = `it needs ${spell(bytes)} more beside the ${spell(held)} in use, and the limit is ${spell(limit)}`;
  const advice = 'use less data, a larger machine or a cluster, or set SPLASH_MEMORY_MB';
  throw new SplashError(`the job does not fit in memory: ${sizes}; ${advice}`);
}

/** While objects are being made: `made` of `all` are there. */
export function checkHeapFor(made: number, all: number): void {
  const { getHeapStatistics } = moduleById('node:v8') as typeof V8;
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  if (made === all || used < USABLE_PART * (limit - YOUNG_BYTES)) return;
  const advice = "take fewer, or raise Node's --max-old-space-size";
  throw new SplashError(
    `${made} of the ${all} elements fill Node's heap of ${spell(limit)}; ${advice}`,
  );
}
