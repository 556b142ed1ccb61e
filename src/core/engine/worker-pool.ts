import { SplashError } from '../../base/errors';
import { sharedMemoryCounter } from '../../platform/shared-memory';
import type { WorkerLink } from '../../platform/worker-link';
import { startWorker } from '../../platform/workers';
import type { Answer, Request } from './serve';

/** How long a worker may go on with a task that nobody waits for, before it is stopped. */
const GRACE_MILLIS = 50;

/** A task that was handed to the pool. */
export interface Ticket {
  request: Request;
  note(note: unknown): void;
  resolve(answer: Answer): void;
  reject(error: unknown): void;
}

interface Slot {
  worker: WorkerLink;
  ready: boolean;
  ticket: Ticket | null;
}

/** Workers that start when they are first needed, and that keep the program alive only while busy. */
export class WorkerPool {
  private slots: Slot[] = [];
  private readonly queue = new Set<Ticket>();

  constructor(private readonly size: number) {}

  /** Whether a task would start without waiting for a worker to load. */
  get isWarm(): boolean {
    return this.slots.length > 0 && this.slots.every((slot) => slot.ready);
  }

  warmUp(count: number): void {
    while (this.slots.length < Math.min(count, this.size)) this.start();
  }

  submit(ticket: Ticket): void {
    this.queue.add(ticket);
    this.dispatch();
  }

  /** Gives a task up. Its ticket may still be settled. */
  abandon(ticket: Ticket): void {
    this.queue.delete(ticket);
    const slot = this.slots.find((candidate) => candidate.ticket === ticket);
    if (slot === undefined) return;
    setTimeout(() => {
      if (slot.ticket === ticket) this.retire(slot, 'it was stopped');
    }, GRACE_MILLIS);
  }

  async close(): Promise<void> {
    const stopped = this.slots.map((slot) => slot.worker.stop());
    const tickets = [...this.queue, ...this.slots.map((slot) => slot.ticket)];
    this.queue.clear();
    this.slots = [];
    for (const ticket of tickets) ticket?.reject(new SplashError('the engine was closed'));
    await Promise.all(stopped);
  }

  private dispatch(): void {
    for (const ticket of this.queue) {
      try {
        // The first idle worker, so that repeated rounds find their code and their arrays warm.
        const slot =
          this.slots.find((candidate) => candidate.ticket === null) ??
          (this.slots.length < this.size ? this.start() : null);
        if (slot === null) return;
        slot.worker.post(ticket.request);
        slot.ticket = ticket;
        slot.worker.keepAlive(true);
      } catch (error) {
        ticket.reject(error);
      }
      this.queue.delete(ticket);
    }
  }

  private start(): Slot {
    const worker = startWorker(sharedMemoryCounter(), {
      message: (answer: Answer | { note: unknown } | 'ready') => {
        slot.ready = true;
        if (answer === 'ready') return;
        const { ticket } = slot;
        if ('note' in answer) return ticket?.note(answer.note);
        slot.ticket = null;
        worker.keepAlive(false);
        this.dispatch();
        ticket?.resolve(answer);
      },
      death: (reason, cause) => this.retire(slot, reason, cause),
    });
    const slot: Slot = { worker, ready: false, ticket: null };
    this.slots.push(slot);
    return slot;
  }

  /** Drops a worker. The next task that finds no idle one starts its replacement. */
  private retire(slot: Slot, reason: string, cause?: unknown): void {
    if (!this.slots.includes(slot)) return;
    this.slots = this.slots.filter((other) => other !== slot);
    void slot.worker.stop();
    slot.ticket?.reject(new SplashError(`a worker died during the job: ${reason}`, { cause }));
    slot.ticket = null;
    this.dispatch();
  }
}
