// Where no known design meets the limits: whether none can, or else how to search for one.

import { command } from "./commands.js";
import { paragraph, quiet } from "./dom.js";
import { firstLimits, front, measureNamed, run, weighted } from "./run.js";
import { active, meeting, shortfall } from "./satisficing.js";
import { limitsInForce, state } from "./state.js";
import { writtenLimit } from "./takeaway.js";

/** Whether the current limits are at least as tight as this one. */
const isImplied = (limit) =>
  active(state.limits).some(
    ({ name, relation, value, robust }) =>
      name === limit.name &&
      relation === limit.relation &&
      (robust || !limit.robust) &&
      shortfall(limit, value) <= 0,
  );

/** Whether a complete front proves that no design meets the current limits. Any design within the
 *  held limits has a listed one that is as good on the front's goals, though not on anything else. */
function frontRulesOut() {
  if (!front?.complete || !front.held.every((limit) => limit.steers && isImplied(limit)))
    return false;
  const covered = ({ measure, relation }) =>
    front.goals.includes(measure) &&
    measureNamed.get(measure).sense === (relation === "<=" ? "minimize" : "maximize");
  return !meeting(state.limits.filter(covered), weighted).length;
}

/** Quote a word for every shell, as shell.py explains. No form suits all for a name with `$` or
 *  the like, or with a stray apostrophe, so that gets the form of sh. */
const shellWord = (text) =>
  /[$`\\!]|'(?![\p{L}\p{N}])/u.test(text)
    ? `'${text.replaceAll("'", "'\\''")}'`
    : `"${text.replaceAll('"', "'")}"`;

/** Whether `--limit` would fall short: it removes no limit, and no critical or robust mark. */
function commandIsStricter() {
  const now = limitsInForce();
  return active(firstLimits).some((first) => {
    const same = now.filter((x) => x.name === first.name && x.relation === first.relation);
    const own = same.find((x) => x.robust === first.robust);
    const isNew = (x) => !active(firstLimits).some((y) => y.measure === x.measure);
    return !own || (first.critical && !own.critical) || same.some(isNew);
  });
}

export function unsearched() {
  if (run.search?.conflict?.every(isImplied))
    return paragraph("The search proved that no design meets these limits.");
  if (frontRulesOut())
    return paragraph("As the front is complete, no design at all meets these limits.");
  const limits = limitsInForce().map(writtenLimit);
  const given = limits.map((limit) => ` --limit ${shellWord(limit)}`);
  return [
    paragraph(
      front?.complete && "These limits ask about more than the front is complete for. ",
      "Only known designs were looked at, and others may meet these limits. To search:",
    ),
    command(`msn explore RUN --search${given.join("")}`, { question: "explore", limits }),
    commandIsStricter() &&
      quiet(
        "This command cannot take away a limit of the run, or its critical or robust mark. ",
        "For that, put the Explore block from the end of this page in the model, and run it again.",
      ),
  ];
}
