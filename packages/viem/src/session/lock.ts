// Runs tasks of one name one after the other.

/** Runs `task` once the earlier tasks of that name have ended. */
export type Queue = <T>(name: string, task: () => Promise<T>) => Promise<T>;

/** A queue for each name, which is forgotten when it is empty. */
export function createQueue(): Queue {
  const tails = new Map<string, Promise<unknown>>();
  return (name, task) => {
    const turn = (tails.get(name) ?? Promise.resolve()).then(task, task);
    const leave = (): boolean => tails.get(name) === turn && tails.delete(name);
    tails.set(name, turn);
    turn.then(leave, leave);
    return turn;
  };
}

const inProcess = /* @__PURE__ */ createQueue();

/** A queue for all tabs of a site where there are Web Locks, and otherwise for this process. */
export const withLock: Queue = async (name, task) => {
  const locks = globalThis.navigator?.locks;
  return locks ? locks.request(name, task) : inProcess(name, task);
};
