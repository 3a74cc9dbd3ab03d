// The words on the buttons of `msn studio`, in the page and around it.

export function labelOf({ question, design = null, future = null }) {
  const which = design === null ? "" : ` design ${design}`;
  return {
    explore: "Search within these limits",
    front: "Find the front",
    futures: "Weigh the futures",
    show: `Show${which} ${future === null ? "in full" : `in the future ${future}`}`,
    stress: `Stress${which}`,
  }[question];
}
