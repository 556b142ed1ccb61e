// Stochastic dual coordinate ascent (Shalev-Shwartz and Zhang, 2013) for a smooth loss and (λ/2)‖v‖².
// Each row z has a number β for each block, and the weights are v = Σ β·z. At the optimum β = −r/λn,
// for the row's residual r. A step makes that true of one row, with the others held:
//
//     r = ∇ℓ(v·z − q·β − (q/λn)·r)        v ← v + m·(β′ − β)·z        q = m·‖z‖²
//
// Each of m logical threads does so on its own rows, and the mean of their v then has the changes of all
// (CoCoA+; Ma et al., arXiv 1502.03508). There is no step size. A sample weight multiplies its row's residual.
import { subKey } from '../../base/random';
import type { LockstepThread, Summand } from '../../core';
import { sharedCopy } from '../../linalg/typed-arrays';
import type { Scaling } from '../problem/path';
import { diverged } from '../problem/weights';
import { DualPasses, type PassSettings } from './dual-passes';
import { Centre, type LooseSlot } from './even-penalty';

/** The first few passes swing about the optimum. */
export const MIN_PASSES = 5;
/** In a longer descent the gap may hide correlated loose weights, so its last quarter's fall must be small too. */
const SLOW_PASSES = 20;

/** Some passes at one λ, which go on from the session's last. */
export interface SdcaSettings extends PassSettings {
  loose: LooseSlot[];
  key: number;
  passes: number;
  /** The objective after each earlier pass. */
  objectives: number[];
  /** What ends them sooner, as in `Stage`, and the number of the stage's first pass. */
  goal: { tolerance: number; ofOverfit: number; first: number } | null;
  /** What the losses are measured with in the end. */
  scaling: Scaling;
  givesWeights: boolean;
}

export interface Pass {
  /** The mean loss that it met on its way. */
  met: number;
  objective: number;
  gap: number;
  /** The gap that meets the goal. */
  allowed: number;
}

export interface SdcaEnd {
  /** For each share, at each multiple. */
  losses: Float64Array[];
  v: Float32Array | null;
}

export function* sdcaPasses(
  settings: SdcaSettings,
  thread: LockstepThread<Pass>,
): Generator<Summand[], SdcaEnd, void> {
  const { rows, lambda, goal } = settings;
  const passes = new DualPasses(settings, thread);
  const { v, sums } = passes;
  const centre = new Centre(settings.shape, settings.loose, thread);
  const at = thread.keep({ hasRun: false as boolean });
  const objectives = [...settings.objectives, ...thread.commits.map((pass) => pass.objective)];
  while (thread.commits.length < settings.passes) {
    if (!at.hasRun) {
      centre.shift(v);
      passes.run(subKey(settings.key, objectives.length));
    }
    at.hasRun = true;
    yield [{ values: v }, { values: sums }];
    at.hasRun = false;
    passes.takeMean();

    // The duality gap is made of ℓ, its conjugate ℓ*(r), and ‖v‖² = Σ β·(v·z).
    const [met, conjugate, penalty] = [sums[0] / rows, sums[1] / rows, (lambda / 2) * sums[2]];
    const objective = met + penalty;
    if (Number.isNaN(objective)) throw diverged();
    objectives.push(objective);
    const gap = objective + penalty + conjugate + lambda * centre.moveTo(v);
    const allowed = goal ? allowedGap(objectives, goal) : -Infinity;
    thread.commit({ met, objective, gap, allowed });
    if (gap <= allowed) break;
  }
  const givesWeights = settings.givesWeights && thread.index === 0;
  return {
    losses: passes.lossesAt(settings.scaling),
    v: givesWeights ? sharedCopy(Float32Array, v) : null,
  };
}

function allowedGap(
  objectives: number[],
  { tolerance, ofOverfit, first }: NonNullable<SdcaSettings['goal']>,
): number {
  const last = objectives.length - 1;
  const [objective, done] = [objectives[last], last - first];
  // A stage's first pass finds in the rows the ℓ* of the last λ.
  if (done === 0 || objectives.length < MIN_PASSES) return -Infinity;
  // The very first pass has met every row unseen.
  const allowed = Math.max(tolerance * objective, ofOverfit * (objectives[0] - objective));
  const fallen = done < SLOW_PASSES ? 0 : objectives[last - (done >> 2)] - objective;
  return fallen > allowed ? -Infinity : allowed;
}
