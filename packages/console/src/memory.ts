// What the page keeps across a reload. A browser may forbid storage, and the page then forgets.

export interface Memory {
  recall: (name: string) => string | undefined;
  /** Undefined forgets. Says whether it could. */
  remember: (name: string, value: string | undefined) => boolean;
}

export const thisTab: Memory = memoryIn(() => sessionStorage);
export const allTabs: Memory = memoryIn(() => localStorage);

function memoryIn(storage: () => Storage): Memory {
  return {
    recall(name) {
      try {
        return storage().getItem(name) ?? undefined;
      } catch {
        return undefined;
      }
    },
    remember(name, value) {
      try {
        if (value === undefined) storage().removeItem(name);
        else storage().setItem(name, value);
        return true;
      } catch {
        return false;
      }
    },
  };
}
