"""These are the features that the generated models cross. A seed stands for one pair of them.

To add a feature, write a function that adds it to a draft, and list it in FEATURES.
"""

import math
from itertools import combinations
from random import Random

from crossed_case import Case, Limit, Network, Rule, formula, switched, table, total
from crossed_draft import Draft
from crossed_oracle import RECOVERED

SIZES = [4, 16, 16, 700, 30_000, 2e6]


def pinned_by_bounds(draft):
    value = draft.about(draft.random.choice(SIZES))
    domain = f"in {value!r}..{draft.datum(value).text}"
    draft.offers.append(draft.variable("built", domain, [value], "continuous", value, value))


def pinned_by_equation(draft):
    """It equals a number, or follows from a whole variable."""
    value = draft.about(draft.random.choice(SIZES))
    right, values = draft.datum(value), [value]
    if draft.chance(0.35):
        step = draft.about(value / 4)
        right, values = right + draft.x * step, [value + n * step for n in range(6)]
    low, high = draft.random.choice([0, value / 4]), 4 * values[-1]
    tied = draft.continuous("tied", low, high, [low, *values, high])
    draft.case.rules.append(Rule("tie", tied, "=", right))
    draft.offers.append(tied)


def keep(draft):
    value = draft.about(draft.random.choice(SIZES))
    low, high = draft.random.choice([0, value / 4, value]), 4 * value
    draft.offers.append(draft.continuous("size", low, high, [low, value, high]))
    draft.case.kept["size"] = value
    if draft.chance(0.3):
        variable = draft.random.choice(draft.case.variables[:2])
        draft.case.kept[variable.name] = draft.random.choice(variable.values)


def curves(draft):
    term = draft.take()
    low, top = draft.reach(term)[0], draft.top(term)
    near, inside = draft.about(top), float(f"{0.61 * low + 0.31 * top:.4g}")
    shapes = [
        ("sqrt({})", math.sqrt, term),
        ("({})^2", lambda q: q**2, term),
        ("({})^3", lambda q: q**3, term),
        ("({})^0.6", lambda q: math.pow(q, 0.6), term),
        ("log(1 + {})", lambda q: math.log(1 + q), term),
        ("exp(({}) / {})", lambda q, c: math.exp(q / c), term, near),
        ("1 / ({} + {})", lambda q, c: 1 / (q + c), term, near),
        ("({} - {})^2", lambda q, c: (q - c) ** 2, term, inside),
        ("sqrt({} - {})", lambda q, c: math.sqrt(q - c), term, inside),
        ("sqrt({}) * {}", lambda q, x: math.sqrt(q) * x, term, draft.x),
    ]
    draft.offers.append(formula(*draft.random.choice(shapes)))


def interpolate(draft):
    """Its table may leave out some designs at either end."""
    term = draft.take()
    top = draft.top(term)
    shares = [draft.random.choice([0, 0, 0.23]), 0.41, 0.67, draft.random.choice([0.87, 1, 1, 1.5])]
    if draft.reach(term)[0] > 0.8 * top and draft.chance(0.8):
        shares[-1] = 1.5
    xs = [top if share == 1 else float(f"{share * top:.3g}") for share in shares]
    height = draft.random.choice(SIZES)
    draft.offers.append(table(term, xs, [draft.about(height) for _ in xs]))


def prices(draft):
    """One goal pays the price, and another may earn it."""
    low = draft.about(draft.random.choice(SIZES))
    quantity = draft.take()
    paid = draft.slide("price", low, low * draft.random.choice([1.125, 1.5, 4])) * quantity
    if draft.chance(0.4):
        draft.offers.append(paid)
    for goal in draft.random.sample(draft.case.goals, draft.random.randint(1, 2)):
        draft.count(paid, goal)


def when(draft):
    """A binary switches a constraint or a term, and has a cost or a gain of its own."""
    switch = draft.variable("on", "binary", [0, 1], "discrete")
    term = draft.take(sliding=not draft.case.slider or draft.case.slider.high < math.inf)
    if draft.chance(0.3):
        draft.offers.append(switched(switch, term))
        term = draft.y
    left = term + draft.weighed(draft.y, draft.top(term) / 10)
    relation, state = draft.random.choice(["<=", ">="]), draft.random.randint(0, 1)
    draft.case.rules.append(Rule("switch", left, relation, when=("on", state)))
    if draft.chance(0.5):
        draft.case.rules.append(Rule("other", draft.x, "<=", when=("on", 1 - state)))
    for goal in draft.case.goals[:2]:
        draft.count(switch, goal)


def network(draft):
    """Plants serve towns in whole loads. The first plant's capacity builds on an offer."""
    if draft.case.network:
        return
    plants, towns, demand = draft.random.choice([("NS", "A", 4), ("NSE", "A", 2), ("NS", "AB", 1)])
    net = draft.case.network = Network(list(plants), list(towns), [], [])
    rules, lanes, ship = draft.case.rules, [], {}
    for p, t in net.lanes:
        lanes.append(draft.variable(f"lane[{p},{t}]", "[Plants, Towns] binary", [0, 1], "discrete"))
        ship[p, t] = draft.whole(f"ship[{p},{t}]", 0, demand)
        draft.case.variables[-1].domain = f"[Plants, Towns] integer in 0..{demand}"
        rules.append(Rule(f"use{p}{t}", ship[p, t], "<=", lanes[-1] * demand))
    for t in towns:
        rules.append(
            Rule(f"serve{t}", total([ship[p, t] for p in plants]), "=", draft.datum(demand))
        )
    term = draft.take()
    most = draft.datum(float(f"{1.137 * demand * len(towns) / draft.top(term):.4g}")) * term
    rules.append(Rule("capacity", total([ship["N", t] for t in towns]), "<=", most))
    for lane in lanes:
        draft.case.goals[0].terms.append(draft.weighed(lane, draft.case.goals[0].unit / 3))
    draft.offers.append(total([ship["S", t] for t in towns]))
    net.keep = draft.random.choice([[], ["x"], ["x", "y"]])
    net.waive = [f"serve{t}" for t in towns if draft.chance(0.75)]


def recovered(draft):
    network(draft)
    draft.case.limits.append(Limit(RECOVERED, ">=", draft.random.choice([0, 0.25, 0.5, 0.7, 1])))


def stress(draft):
    network(draft)
    draft.case.stress = True


def robust(draft):
    """A goal gets one or two varied coefficients. One of 0 matters only to the worst value."""
    goal = draft.random.choice(draft.case.goals)
    for term in (draft.take(sliding=True), draft.y)[: draft.random.randint(1, 2)]:
        value = draft.about(10 * goal.unit / draft.top(term))
        share = draft.random.choice([3, 20, 45])
        band = value * share / 100
        nominal = draft.random.choice([value, value, -value, 0])
        datum = draft.datum(nominal)
        draft.case.bands[datum.text] = f"{share}%" if nominal else repr(band), band
        curved = nominal and draft.chance(0.2)
        factor = formula("{}^2 / {}", lambda k, c: k**2 / c, datum, value) if curved else datum
        goal.terms.append(factor * term)
        if not nominal:
            draft.count(term, draft.random.choice(draft.case.goals))
    draft.limit(goal, robust=True)


def no_target(draft):
    goals = [goal for goal in draft.case.goals if goal.sense != "match"]
    for goal in draft.random.sample(goals, draft.random.randint(1, len(goals))):
        goal.targeted = False


def limits_on_both_sides(draft):
    goal = draft.random.choice(draft.case.goals)
    if not draft.has_limit(goal):
        draft.limit(goal)
    draft.limit(goal, other_side=True)


def limit_at_0(draft):
    draft.more_limits()
    if not (limits := [limit for limit in draft.case.limits if limit.name != RECOVERED]):
        draft.limit()
        limits = draft.case.limits[-1:]
    draft.random.choice(limits).value = 0


def override(draft):
    draft.changes_data = True


def search(draft):
    draft.more_limits()
    if draft.chance(0.7):
        draft.case.run["search"] = True
    else:
        draft.case.run["search"], draft.case.search_again = False, True


def within_limits(draft):
    draft.more_limits()
    draft.case.run["within_limits"] = True


def front(draft):
    names = [goal.name for goal in draft.case.goals]
    goals = draft.random.sample(names, draft.random.randint(2, len(names)))
    few = draft.case.slider or draft.chance(0.2)
    draft.case.front = {"goals": goals, "points": draft.random.randint(3, 5) if few else None}


def budget(draft):
    draft.case.budget = draft.random.uniform(0.05, 1)


# The groups are applied in order. The features within one come in any order.
FEATURES = [
    [pinned_by_bounds, pinned_by_equation, keep],
    [curves, interpolate, prices, when, recovered, stress],
    [robust],
    [limits_on_both_sides, no_target, override],
    [limit_at_0, search, within_limits, front, budget],
]
NAMES = [feature.__name__ for group in FEATURES for feature in group]
PAIRS = list(combinations(NAMES, 2))


def amount(draft):
    """Where no price is the slider, an amount may be, and it may have no upper bound."""
    high = draft.about(draft.random.choice(SIZES))
    draft.offers.append(draft.slide("amount", 0, high, endless=draft.chance(0.4)))


def add(draft, wanted):
    for group in FEATURES:
        for feature in draft.random.sample(group, len(group)):
            if feature.__name__ in wanted:
                feature(draft)
    draft.case.verify = draft.chance(0.2)


def generate(seed):
    random = Random(seed)
    wanted = {*PAIRS[seed % len(PAIRS)], *random.sample(NAMES, random.choice([0, 0, 1, 2, 3]))}
    case = Case(seed, [name for name in NAMES if name in wanted])
    draft = Draft(case, random)
    if "prices" not in wanted and draft.chance(0.3):
        amount(draft)
    add(draft, wanted)
    draft.settle()
    return case
