// Undo and redo. The browser's own would forget all at each change that a script makes.

const PAUSE = 1000; // milliseconds after which typing starts a new step

/** Return the one passage in which two strings or lists differ: its start, and its end in each. */
export function difference(before, after) {
  let [start, end, newEnd] = [0, before.length, after.length];
  while (start < end && start < newEnd && before[start] === after[start]) start++;
  while (start < end && start < newEnd && before[end - 1] === after[newEnd - 1]) {
    end--;
    newEnd--;
  }
  return { start, end, newEnd };
}

export const spliced = (text, start, end, added) => text.slice(0, start) + added + text.slice(end);

/** Make a history of states, each a `text` and its `selection`. Only their differences are kept. */
export function createHistory() {
  const [done, undone] = [[], []];
  let typing = null;

  /** Take a step from one list to the other, and return the state that it leads to. */
  function travel(from, to, text) {
    const step = from.pop();
    if (!step) return null;
    typing = null;
    const { start, removed, added, before, after } = step;
    to.push({ start, removed: added, added: removed, before: after, after: before });
    return { text: spliced(text, start, start + added.length, removed), selection: before };
  }

  return {
    /** Note a change. Keys of one `kind` join into one step, unless a pause or a jump parts them. */
    record(before, after, kind) {
      const goesOn = Date.now() - typing?.time < PAUSE && typing.caret === before.selection[0];
      const joins = kind && typing?.kind === kind && (goesOn || kind === "insertCompositionText");
      const first = joins ? typing.first : before;
      if (joins) done.pop();
      const { start, end, newEnd } = difference(first.text, after.text);
      const [removed, added] = [first.text.slice(start, end), after.text.slice(start, newEnd)];
      done.push({ start, removed, added, before: first.selection, after: after.selection });
      undone.length = 0;
      typing = { kind, first, time: Date.now(), caret: after.selection[0] };
    },
    endStep() {
      typing = null;
    },
    undo: (text) => travel(done, undone, text),
    redo: (text) => travel(undone, done, text),
  };
}
