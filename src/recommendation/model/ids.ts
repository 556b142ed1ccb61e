import type { Id } from '../../io/ratings-reader';

export function isId(id: unknown): id is Id {
  return typeof id === 'string' ? id !== '' : Number.isFinite(id);
}

/** A database's BIGINT is the id that a file would give. */
export function fromBigint<T>(id: T | bigint): T | Id {
  return typeof id === 'bigint' ? keyOf(`${id}`) : id;
}

/** A string that is just how a number prints stands for that number. */
export function keyOf(id: Id): Id {
  return typeof id === 'string' && String(+id) === id ? +id : id;
}

/** A Map holds at most twice as many. */
const IDS_PER_MAP = 2 ** 23;
const MAX_SHARED_MAPS = 4;

/** Numbers ids from 0. Each comes back in the form in which it was first given. */
export class IdIndex {
  /** The last of the maps, if new ids may go there. */
  private open: Map<Id, number> | undefined;

  constructor(
    readonly ids: Id[] = [],
    private readonly maps: Map<Id, number>[] = [],
  ) {
    if (maps.length === 0) ids.forEach((id, index) => this.enter(id, index));
  }

  /** −1 for an unknown id. */
  indexOf(id: Id): number {
    const key = keyOf(id);
    for (const map of this.maps) {
      const index = map.get(key);
      if (index !== undefined) return index;
    }
    return -1;
  }

  add(id: Id): number {
    const known = this.indexOf(id);
    return known >= 0 ? known : this.enter(id, this.ids.push(id) - 1);
  }

  /** It shares the maps that there are, unless they are many, and neither index adds to them again. */
  copy(): IdIndex {
    if (this.maps.length > MAX_SHARED_MAPS) return new IdIndex([...this.ids]);
    const copy = new IdIndex([...this.ids], [...this.maps]);
    this.open = undefined;
    return copy;
  }

  private enter(id: Id, index: number): number {
    if (!this.open || this.open.size === IDS_PER_MAP) this.maps.push((this.open = new Map()));
    this.open.set(keyOf(id), index);
    return index;
  }
}
