// A fit to a sample of the rows, which tells how far to trust each term.
//
// The weights of term g are taken to be drawn from N(0, φ·τ_g), where φ is the variance of the noise.
// Sweeps of coordinate descent alternate with the update
//     τ_g = ‖w_g‖² / (φ·γ_g),    γ_g = Σⱼ τ_g·hⱼ / (1 + τ_g·hⱼ),
// of MacKay, "Bayesian interpolation" (1992), which raises the marginal likelihood. hⱼ is the curvature
// along weight j, and γ_g counts the weights that the rows determine. Each τ_g is drawn a little toward
// that of the terms like it, so that weak columns share one penalty, as in ridge regression.
import { nextTurn } from '../../platform/scheduling';
import { sumOf } from '../../linalg/sum';
import type { GridTerm } from '../encoding/grid';
import type { WordTerm } from '../encoding/words';
import { contrastsOf, type Design } from './design';
import type { Target } from './target';

export interface Candidate {
  term: GridTerm | WordTerm;
  design: Design;
  /** Terms with the same name here are alike. */
  pool: string;
  /** τ. */
  variance: number;
  /** Whether it stays, however little it tells. */
  isKept: boolean;
}

export interface Block extends Candidate {
  /** The features that the weights go with: the design's, or their contrasts. */
  features: Design;
  /** For each target. */
  weights: Float64Array[];
  /** γ and ‖w‖²/φ, each summed over the targets. */
  freedom: number;
  squares: number;
}

/** A term's pool counts as so many determined weights of its own. */
const POOLING = 0.5;
/** A term is dropped when γ is below this and its weights ask for a smaller τ still. */
const MIN_FREEDOM = 0.3;
/** τ has had time to move after so many sweeps. */
const SETTLING_SWEEPS = 4;
/** A grid of up to so many nodes is fitted by its contrasts. */
const FEW_NODES = 4;
const VARIANCES = { min: 1e-9, max: 1e6 };

export class Pilot {
  blocks: Block[] = [];

  constructor(
    readonly targets: Target[],
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** The part of the determined weights that are those of words. */
  get partOfWords(): number {
    const freedomOf = (blocks: Block[]): number => sumOf(blocks.map(({ freedom }) => freedom));
    return freedomOf(this.blocks.filter(({ term }) => 'phrases' in term)) / freedomOf(this.blocks);
  }

  /** Fits more terms to what the others have left. */
  add(candidates: Candidate[], sweeps: number): void {
    const blocks = candidates.map((candidate): Block => {
      const { term, design } = candidate;
      const isSmall = 'axes' in term && design.starts.length - 1 <= FEW_NODES;
      const features = isSmall ? contrastsOf(design, this.targets[0].copies) : design;
      const weights = this.targets.map(() => new Float64Array(features.starts.length - 1));
      return { ...candidate, features, weights, freedom: 0, squares: 0 };
    });
    this.blocks = this.blocks.concat(blocks);
    for (let sweep = 0; sweep < sweeps; sweep++) for (const block of blocks) this.descend(block);
  }

  /** Fits the weights and the variances of all terms, and drops those that tell nothing. */
  async fit(sweeps: number): Promise<void> {
    for (let sweep = 0; sweep < sweeps; sweep++) {
      await nextTurn();
      this.signal?.throwIfAborted();
      for (const target of this.targets) target.linearize();
      for (const block of this.blocks) this.descend(block);
      this.updateVariances();
      if (sweep + 1 >= SETTLING_SWEEPS) this.prune();
    }
    for (const target of this.targets) target.linearize();
  }

  private descend(block: Block): void {
    block.freedom = block.squares = 0;
    this.targets.forEach((target, t) => {
      const weights = block.weights[t];
      let freedom = target.descend(block.features, weights, block.variance);
      if ('axes' in block.term && block.features === block.design) {
        // A row's features in a grid sum to 1, so the weights' mean is the intercept's to hold.
        const mean = sumOf(weights) / weights.length;
        for (let j = 0; j < weights.length; j++) weights[j] -= mean;
        freedom *= 1 - 1 / weights.length;
      }
      block.freedom += freedom;
      block.squares += weights.reduce((sum, weight) => sum + weight ** 2, 0) / target.dispersion;
    });
  }

  private updateVariances(): void {
    const pools = new Map<string, { squares: number; freedom: number }>();
    for (const { pool, squares, freedom } of this.blocks) {
      const sums = pools.get(pool) ?? { squares: 0, freedom: 0 };
      pools.set(pool, { squares: sums.squares + squares, freedom: sums.freedom + freedom });
    }
    for (const block of this.blocks) {
      const pool = pools.get(block.pool) ?? block;
      const common = pool.squares / pool.freedom || 0;
      const variance = (block.squares + POOLING * common) / (block.freedom + POOLING);
      block.variance = Math.min(VARIANCES.max, Math.max(VARIANCES.min, variance));
    }
  }

  private prune(): void {
    const { targets } = this;
    this.blocks = this.blocks.filter(
      ({ isKept, freedom, squares, variance, features, weights }) => {
        const tells =
          freedom >= MIN_FREEDOM * targets.length || squares > 1.001 * freedom * variance;
        if (isKept || tells) return true;
        targets.forEach((target, t) => target.remove(features, weights[t]));
        return false;
      },
    );
  }
}
