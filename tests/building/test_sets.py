"""Sets of tuples, set operations and order."""

import pytest
from support import errors, solve, value

import codemr_lang as msn
from codemr_lang import size_limits

LANES = """
set Lanes = {(P, H1), (P, H2), (H1, H2), (H1, C), (H2, C)}
set Sites = {i for (i, j) in Lanes} union {j for (i, j) in Lanes}
cost[Lanes] = [2, 4, 0, 7, 3]
cap[Lanes] = {(P, H1): 50, (P, H2): 60, (H1, H2): 20, (H1, C): 40, (H2, C): 70}
"""
MONTHS = """
set T = {Jan, Feb, Mar, Apr}
set Later = T except {first(T)}
set Odd = {t for t in T if t = Jan or t = Mar}
set Years = {2030, 2020, 2025}
need[T] = [1, 20, 300, 4000]
"""


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("count(Sites)", 4),
        ("count(Sites except {P, C})", 2),
        ("count({P, X} union Sites intersect {C, X})", 3),
        ("count(({P, X} union Sites) intersect {C, X})", 2),
        ("count(Lanes intersect {(j, i) for (i, j) in Lanes})", 0),
        ("sum(cost[i, j] for (i, j) in Lanes)", 16),
        ("sum(cost[l] * cap[l] for l in Lanes)", 830),
        ("sum(cost[l] for l in Lanes if l != (P, H2))", 12),
        ('sum(cost["P", j] for ("P", j) in Lanes)', 6),
        ("sum(cost[i, j] for (i, j) in Lanes if j = C)", 10),
        ("sum(cost[n, j] for n in {H1, C}, (n, j) in Lanes)", 7),
        ("sum(cost[i, j] for n in {H2}, (i, j) in Lanes if j = n and cap[i, j] > 20)", 4),
        ("sum(cost[i, j] * cost[j, k] for (i, j) in Lanes, (j, k) in Lanes)", 26),
        ("sum(1 for i in Sites, j in Sites if (i, j) in Lanes)", 5),
        ("sum(1 for i in Sites, j in Sites, (i, j) in Lanes)", 5),
        ("sum(1 for i in Sites, j in Sites if i = j)", 4),
        ("sum(1 for l in Lanes, m in Lanes if l = m)", 5),
        ("sum(k * cost[i, j] for (i, j, k) in {(l, k) for l in Lanes, k in 1..2})", 48),
        ("count(l for l in Lanes if l not in {(P, H1)})", 4),
    ],
)
def test_tuples(expression, expected):
    assert value(expression, LANES) == expected


def test_a_flow_over_lanes():
    """50 go by H1, of which 20 at 5 and the rest at 9; 50 can go by H2 alone at 7."""
    found = solve(f"""
    Given {LANES}
      set Spare = {{}}
      network Net: Lanes when used carrying flow
    Find
      used[Lanes] binary
      flow[(i, j) in Lanes, t in 1..1] in 0..cap[i, j]
    Satisfy
      constraint on[l in Lanes union Spare]: flow[l, 1] = 0 when not used[l]
      constraint pass[n in Sites except {{P}}]:
        sum(flow[i, n, 1] for (i, n) in Lanes) - sum(flow[n, j, 1] for j in Sites) = 90 * (n = C)
      goal Cost: minimize
        sum(cost[l] * flow[l, 1] for l in Lanes) target 1
      goal R: maximize RI(Net) target 1
    """)
    assert found.goals == {"Cost": 20 * 5 + 50 * 7 + 20 * 9, "R": pytest.approx(5 / 6)}
    assert found.variables["flow[H2,C,1]"] == 70


def test_a_network_keeps_two_sets_apart_and_pairs_together():
    text = """
    Given
      set Plants = {Memphis, Reno, Macon}
      set Towns = {Memphis, Boston, Miami}
      set Lanes = {(Memphis, Memphis), (Reno, Boston), (Macon, Miami), (Reno, Memphis)}
      network Net: %s when used
    Find
      used[Lanes] binary
    Satisfy
      goal R: maximize edges(Net) target 9
    """
    apart, together = (msn.loads(text % form) for form in ("Plants -> Towns", "Lanes"))
    sizes = [
        (len(s.model.networks[0].nodes), len(s.model.networks[0].links)) for s in (apart, together)
    ]
    assert sizes == [(6, 4), (5, 3)]
    assert ["is one node here" in w.message for w in together.warnings].count(True) == 1


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("sum(need[t] for t in T if t < Mar)", 21),
        ("sum(need[t] for t in Later if t >= Mar)", 4300),
        ("sum(need[t - 1] for t in T if t != Jan)", 321),
        ("sum(need[prev(t)] for t in Later)", 321),
        ("sum(need[t + 2] for t in T if t + 0 <= Feb)", 4300),
        ("sum(need[prev(t)] for t in Odd if t != first(Odd))", 1),
        ("sum(need[prev(t, T)] for t in Odd if t != first(Odd))", 20),
        ("sum(position(t) * need[t] for t in Odd)", 601),
        ("need[next(first(T))] + need[last(T)]", 4020),
        ("position(Mar) + (Feb < Apr)", 4),
        ("sum(prev(y) for y in Years if y != first(Years))", 4050),
        ("sum(y - 1 for y in Years if y < 2030)", 4043),
        ("sum(need[t] for (k, t) in {(1, Apr), (2, Jan), (3, Feb)} if t > Jan)", 4020),
        ('count(d for d in {2025-01-06, 2025-01-13} if d > "2025-01-10")', 1),
    ],
)
def test_order(expression, expected):
    assert value(expression, MONTHS) == expected


@pytest.mark.parametrize(
    ("balance", "most", "cost"),
    [
        ("sum(make[s] - need[s] for s in T if s < t)", 200, 1500),
        ("(held[t - 1] if t != Jan else 0)", 100, 1740),
    ],
)
def test_months_follow_the_calendar(balance, most, cost):
    found = solve(f"""
    Given
      set T = {{Jan, Feb, Mar}}
      need[T] = [60, 120, 80]
      price[T] = [5, 9, 6]
    Find
      make[T] in 0..{most}
      held[T] >= 0
    Satisfy
      constraint bal[t in T]: held[t] = {balance} + make[t] - need[t]
      goal Cost: minimize sum(price[t] * make[t] + held[t] for t in T) target 1000
    """)
    assert found.goals == {"Cost": cost}


def test_members_as_values():
    given = f"""{LANES}
    set Modes = {{Rail, Road}}
    mode[Lanes] = [Rail, Road, Road, "Rail", Road]
    co2[Modes] = [1, 10]
    """
    assert value("sum(co2[mode[l]] for l in Lanes if mode[l] != Rail or cost[l] > 2)", given) == 31


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("a = cost[C, P]", "`(C, P)` is not a member of Lanes"),
        ("a = x[P, H3]", "`H3` is neither data nor a member"),
        ("a = cost[P]", "takes 2 subscripts"),
        ("a = sum(l for l in Lanes)", "is a tuple"),
        ("a = sum(1 for (i, j, k) in Lanes)", "3 parts"),
        ("a = sum(1 for (i, j) in Sites)", "1 part"),
        ("a = sum(1 for i in Sites if i in Lanes)", "never true"),
        ("set A = Lanes union Sites", "joins pairs with single members"),
        ("set A = {(P, C), P}", "holds pairs"),
        ("set A = 2025-01-06..2025-02-01", "whole numbers"),
        ("set A = union(T, Odd)", "between its sets"),
        ("set A = {1/6/2025}", "needs quotes"),
        ("a[t in T] = need[t - 1]", "T has no member before `Jan`"),
        ("a[t in Odd] = need[t + 1]", "Odd has no member after `Mar`"),
        ("set U = {Feb, Jan}\n a = (Jan < Feb)", "different places"),
    ],
)
def test_faults(line, words):
    [error] = errors(f"Given {LANES} {MONTHS}\n {line}\nFind\n x[Lanes] in 0..1")
    assert words in error.message


def test_picking_costs_only_what_it_picks(monkeypatch):
    monkeypatch.setattr(size_limits, "TERMS", 100_000)
    model = msn.loads("""
    Given
      set Nodes = 1..2000
      set Arcs = {(n, n + 1) for n in Nodes if n < 2000}
    Find
      flow[Arcs] in 0..1
    Satisfy
      constraint pass[n in Nodes]:
        sum(flow[i, n] for (i, n) in Arcs) = sum(flow[i, j] for (i, j) in Arcs if i = n)
    """).model
    assert (len(model.variables), len(model.constraints)) == (1999, 2000)


def test_a_size_refusal_names_the_total_and_comes_first():
    [error] = errors("Given\n set N = 1..2000\n a[N, N] = 1 / 0\nFind\n x[N, N] binary")
    assert ("8,000,000 entries" in error.message, error.span.line) == (True, 5)


@pytest.mark.parametrize("name", ["row", "range", "keys", "where", "as", "skip", "union", "first"])
def test_no_new_word_is_reserved(name):
    text = f'Given\n {name} "it" = 2\n b = {name}\nFind\n x in 0..{name}\nSatisfy\n'
    assert solve(f"{text} goal G: maximize b * x + {name}").goals == {"G": 6}
