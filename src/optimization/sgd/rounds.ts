// AdaGrad's rounds.
import { ParametrizedRDD, isNaNError, withContext, type RoundEvent, type Trial } from '../../core';
import { shuffledRounds, type Penalty } from '../problem/problem';
import { diverged } from '../problem/weights';
import { adaGrad, type Standardised } from './adagrad';

export interface SgdSettings {
  threads: number;
  seed: number;
  signal: AbortSignal | undefined;
  stepSize: number;
  dataPerIteration: number;
  autoThread: boolean;
}

/** Rounds over which the step size falls to zero. */
export interface Cycle {
  rounds: number;
  penalty: Penalty;
  holdsOut: boolean;
  /** Gets the mean loss that the round met on its way, in the user's units. True ends the cycle. */
  afterRound(event: {
    loss: number;
    threads: number;
    trials?: Trial[];
  }): boolean | void | Promise<boolean | void>;
}

/** Gives the rows with their variables, what runs a cycle on from wherever those are, and what resets them. */
export async function startSgd<Row extends { weight?: number }>(
  job: Standardised<Row>,
  rows: number,
  { threads, seed, signal, stepSize, dataPerIteration, autoThread }: SgdSettings,
): Promise<{ rdd: ParametrizedRDD<Row>; run(cycle: Cycle): Promise<void>; restart(): void }> {
  const rdd = new ParametrizedRDD(job.rows).setLossFactory(job.loss(false)).setSignal(signal);
  rdd.updateSharedVariable(job.setStart);
  const { setPrior, step } = await job.scalesOf(async () => (await rdd.evaluateLoss()) / rows);
  rdd.updateSharedVariable(setPrior);
  const conf = shuffledRounds(threads, seed);
  conf.set('auto.thread', autoThread).set('data.per.iteration', dataPerIteration);
  let lastLoss = Infinity;
  let event!: RoundEvent;
  rdd.onProgress((latest) => (event = latest));

  function restart(): void {
    rdd.updateSharedVariable(job.setStart).updateSharedVariable(setPrior);
    lastLoss = Infinity;
  }

  async function run({ rounds, penalty, holdsOut, afterRound }: Cycle): Promise<void> {
    const descent = job.descent(penalty);
    for (let round = 0; round < rounds; round++) {
      const schedule = { first: stepSize * step, left: 1 - round / rounds, fall: 1 / rounds };
      rdd.setProcessFactory(
        withContext({ ...schedule, holdsOut, open: descent(lastLoss) }, adaGrad),
      );
      rdd.updateSharedVariable((shared) => shared.set('loss', 0));
      await rdd.run(conf).catch((error: unknown) => {
        throw isNaNError(error) ? diverged(error) : error;
      });
      lastLoss = rdd.getSharedVariable().get('loss') / (rows * dataPerIteration);
      const trials = event.trials?.map((trial) => ({ ...trial, loss: job.unit * trial.loss }));
      const loss = job.unit * lastLoss;
      if (await afterRound({ loss, threads: event.threads, ...(trials && { trials }) })) break;
    }
    signal?.throwIfAborted();
  }
  return { rdd, run, restart };
}
