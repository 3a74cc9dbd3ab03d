"""`msn lsp`, through a real client over standard input and output."""

import asyncio
import itertools
import re
import sys

import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.client import LanguageClient
from support import DATA

from codemr_lang.resources import EXAMPLES

MODEL = """\
Given
  set Plants = {M1, cap, make}
  cap "Größe 😀 ``` <b>[cap](x)" = 2 * 5  # cap
  size[Plants] "😀😀" = {M1: (cap), cap: 2, make: 3}
Level 1
Group Maker
  Find
    make[j in Plants] "😀 Made" in 0..cap * size[j]
    level in 0..1
  Satisfy
    constraint c[j in Plants if j != M1]: make[j] <= make[make] + pi
    total = sum(make[j] for j in Plants) + sum(size[k] for k in Plants)
    goal G: maximize total + level target 9
Minimize
  priority 1: G
"""
HALF_WRITTEN = MODEL.replace(
    "    goal G", "    constraint d[i in Plants]: (make[i] + lev\n    goal G"
)


class Editor:
    """One server for all tests, each of which opens a file of its own."""

    def __init__(self, folder, encoding="utf-16"):
        self.folder, self.encoding, self.count = folder, encoding, itertools.count()
        self.loop, self.client = asyncio.new_event_loop(), LanguageClient("test", "1")
        self.published, self.shown = {}, []

        @self.client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def published(params):
            self.published[params.uri, params.version] = list(params.diagnostics)

        @self.client.feature(lsp.WINDOW_SHOW_MESSAGE)
        def shown(params):
            self.shown.append(params.message)

        general = lsp.GeneralClientCapabilities(position_encodings=[encoding])
        self.run(self.client.start_io, sys.executable, "-m", "codemr_lang", "lsp")
        capabilities = lsp.ClientCapabilities(general=general)
        self.run(self.client.initialize_async, lsp.InitializeParams(capabilities))

    def run(self, function, *arguments):
        async def call():
            result = function(*arguments)
            return result and await asyncio.wait_for(result, 60)

        return self.loop.run_until_complete(call())

    def quit(self):
        self.run(self.client.shutdown_async, None)
        self.run(self.client.exit, None)
        self.run(self.client.stop)
        self.loop.close()
        assert not self.shown

    def open(self, text):
        if hasattr(self, "file"):
            self.run(self.client.text_document_did_close, lsp.DidCloseTextDocumentParams(self.file))
        uri = (self.folder / f"my model {next(self.count)}.msn").as_uri()
        self.file, self.text, self.version = lsp.TextDocumentIdentifier(uri), text, 1
        item = lsp.TextDocumentItem(uri, "msn", 1, text)
        self.run(self.client.text_document_did_open, lsp.DidOpenTextDocumentParams(item))

    def type(self, text):
        self.text, self.version = text, self.version + 1
        file = lsp.VersionedTextDocumentIdentifier(self.version, self.file.uri)
        change = lsp.TextDocumentContentChangeWholeDocument(text)
        params = lsp.DidChangeTextDocumentParams(file, [change])
        self.run(self.client.text_document_did_change, params)

    def diagnostics(self):
        async def arrival():
            while (self.file.uri, self.version) not in self.published:
                await asyncio.sleep(0.02)
            return self.published.pop((self.file.uri, self.version))

        return self.run(arrival)

    def _units(self, text):
        return (
            len(text.encode()) if self.encoding == "utf-8" else len(text.encode("utf-16-le")) // 2
        )

    def position(self, marked):
        """Where the | of this excerpt is."""
        before = self.text[: self.text.index(marked.replace("|", "")) + marked.index("|")]
        return lsp.Position(before.count("\n"), self._units(before.rpartition("\n")[2]))

    def offset(self, position):
        lines = self.text.split("\n")
        line = lines[position.line]
        column = [self._units(line[:n]) for n in range(len(line) + 1)].index(position.character)
        return sum(len(above) + 1 for above in lines[: position.line]) + column

    def covered(self, place):
        return self.text[self.offset(place.start) : self.offset(place.end)]

    def ask(self, request, marked=None, **more):
        at = {"position": self.position(marked)} if marked else {}
        method = f"textDocument/{request}"
        params = lsp.METHOD_TO_TYPES[method][2](text_document=self.file, **at, **more)
        return self.run(self.client.protocol.send_request_async, method, params)

    def edited(self, edits):
        text = self.text
        for edit in reversed(edits):
            start, end = self.offset(edit.range.start), self.offset(edit.range.end)
            text = text[:start] + edit.new_text + text[end:]
        return text

    def renamed(self, marked, name):
        return self.edited(self.ask("rename", marked, new_name=name).changes[self.file.uri])

    def offered(self, marked):
        return {item.label for item in self.ask("completion", marked)}


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    editor = Editor(tmp_path_factory.mktemp("models"))
    yield editor
    editor.quit()


def test_diagnostics_follow_the_typing(editor):
    editor.open(MODEL.replace("..cap", "..cpa").replace("\n", "\r\n"))
    (fault,) = editor.diagnostics()
    assert editor.covered(fault.range) == "cpa"
    assert fault.severity == lsp.DiagnosticSeverity.Error and "not declared" in fault.message
    editor.type(MODEL)
    assert editor.diagnostics() == []


def test_a_fault_in_a_data_file_is_shown_where_it_is_read(editor):
    data = editor.folder / "size data.csv"
    data.write_text("plant,size\nM1,1\ncap,many\nmake,3\n")
    editor.open(MODEL.replace("{M1: (cap), cap: 2, make: 3}", 'read "size data.csv"'))
    (fault,) = editor.diagnostics()
    assert "size data.csv" in editor.covered(fault.range)
    assert fault.message.startswith("size data.csv: Row 3")
    data.write_text("plant,size\nM1,1\ncap,2\nmake,3\n")
    params = lsp.DidChangeWatchedFilesParams(
        [lsp.FileEvent(data.as_uri(), lsp.FileChangeType.Changed)]
    )
    editor.run(editor.client.workspace_did_change_watched_files, params)
    assert editor.diagnostics() == []


def test_hover_in_a_half_written_file(editor):
    editor.open(HALF_WRITTEN)
    assert editor.diagnostics()
    for _ in range(20):  # the values come a moment after the diagnostics
        if "make[M1] in 0..100" in (said := editor.ask("hover", "(ma|ke[i]").contents.value):
            break
    assert "make[M1] in 0..100" in said and "😀 Made" in said
    assert "variable over Plants, of group Maker at level 1" in said
    said = editor.ask("hover", "..ca|p").contents.value
    assert "cap = 10" in said and "````text\nGröße 😀 ``` <b>[cap](x)\n" in said
    assert "index over Plants" in editor.ask("hover", "size[|k]").contents.value
    assert editor.ask("hover", "# c|ap") is None


def test_navigation_in_a_half_written_file(editor):
    editor.open(HALF_WRITTEN)
    assert editor.ask("definition", "+ |level").range.start == editor.position("|level in")
    assert editor.ask("definition", "make[|i]").range.start == editor.position("d[|i in")
    found = editor.ask("references", "|cap ", context=lsp.ReferenceContext(False))
    assert [f.range.start for f in found] == [editor.position(m) for m in ("(|cap)", "..|cap")]
    given, level, minimize = editor.ask("documentSymbol")
    (group,) = level.children
    assert [s.name for s in (given, level, group, minimize)] == [
        *("Given", "Level 1", "Maker", "Minimize")
    ]
    assert [s.name for s in group.children[1].children] == ["c", "total", "d", "G"]
    assert (4, 13) in [(fold.start_line, fold.end_line) for fold in editor.ask("foldingRange")]


def test_completion(editor):
    editor.open(HALF_WRITTEN)
    offered = editor.offered("+ lev|\n")
    assert {"level", "i", "sum", "within", "M1"} <= offered and not {"k", "binary"} & offered
    assert {"goal", "Explore"} <= editor.offered("    tot|al =")
    assert "make" not in editor.offered("priority 1: |G")
    assert not editor.offered("# ca|p") and not editor.offered("Ma|de")


def test_completion_answers_at_any_place(editor):
    editor.open('Find\n x "a" >= 1. #\n\n 2e\n y = (\n"')
    for end in range(len(editor.text) + 1):
        editor.offered(f"{editor.text[:end]}|")
    editor.type("")
    assert "Given" in editor.offered("|")


@pytest.mark.parametrize(
    ("marked", "name", "changes"),
    [
        ("..|cap", "größe", ['  cap "', "(cap)", "..cap"]),
        ("sum(|make", "y", ["make[j in", "make[j]", " make["]),
        ("sum(make[|j]", "k", ["sum(make[j] for j"]),
        ("+ |level", "target", ["level in", "+ level"]),
        ("Group |Maker", "cap", ["Maker"]),
    ],
)
def test_rename(editor, marked, name, changes):
    editor.open(expected := MODEL.replace("\n", "\r\n"))
    old = editor.covered(editor.ask("prepareRename", marked))
    for part in changes:
        expected = expected.replace(part, part.replace(old, name))
    assert editor.renamed(marked, name) == expected


@pytest.mark.parametrize(
    ("text", "marked", "name", "reason"),
    [
        (MODEL, "..|cap", "goal", "reserved"),
        (MODEL, "..|cap", "2x", "not a name"),
        (MODEL, "..|cap", "a b", "not a name"),
        (MODEL, "..|cap", "", "not a name"),
        (MODEL, "..|cap", "size", "already in use"),
        (MODEL, "..|cap", "j", "line 8 would mean"),
        (MODEL, "..|cap", "pi", "line 11 would mean"),
        (MODEL, "..|cap", "M1", "line 11 would mean"),
        (MODEL.replace("target 9", "target 9 scale cap"), "..|cap", "ratio", "line 13 would"),
        (MODEL.replace("c[j in Plants", "c[i in Plants, j in Plants"), "c[|i", "j", "in use"),
        (MODEL, "{|M1", "M2", "Only a declared name"),
        (HALF_WRITTEN, "sum(|make", "y", "Line 13 has a fault"),
    ],
    ids=lambda value: value[:12],
)
def test_rename_refuses(editor, text, marked, name, reason):
    editor.open(text)
    with pytest.raises(JsonRpcException, match=reason):
        editor.renamed(marked, name)


def test_rename_tells_members_from_data(editor):
    text = "n = 2\na[j in S if j != S] = {n: n, n + 1: count({n, S})}\nset S = 1..(+n)\n"
    editor.open(text)
    assert editor.renamed("|n =", "m") == (
        "m = 2\na[j in S if j != S] = {n: m, m + 1: count({n, S})}\nset S = 1..(+m)\n"
    )
    assert editor.renamed("set |S", "T") == text.replace("in S", "in T").replace("set S", "set T")


def test_pairs_and_functions(editor):
    editor.open((DATA / "lanes.msn").read_text("utf-8"))
    assert editor.diagnostics()  # of names that are never used
    for _ in range(20):
        if "8 members" in (said := editor.ask("hover", "set La|nes").contents.value):
            break
    assert "Lanes has 8 members: (M1, H1), (M2, H1)" in said
    assert "function of km and rate" in editor.ask("hover", "= pri|ce(25").contents.value
    assert "km is a parameter" in editor.ask("hover", "ceil(k|m").contents.value
    for use, origin in [
        ("= pri|ce(25", "|price(km"),
        ("flow[i, |n] for", "into(|n) = sum"),
        ("flow[|i, n] for", "for (|i, n)"),
        ("for (|n, j)", "balance[|n in"),
    ]:
        assert editor.ask("definition", use).range.start == editor.position(origin)
    kinds = {s.name: s.kind for s in editor.ask("documentSymbol")[0].children}
    assert kinds["price"] == lsp.SymbolKind.Function
    assert {"km", "rate", "price", "atan", "union", "where", "H1"} <= editor.offered("ceil(k|m")
    assert {"i", "j", "when"} <= editor.offered("<= 0 when not |used")


def test_a_half_written_function(editor):
    editor.open("Given\n f(a, b) = sum(a + j for (i, j) in L) +\n set L = {}\n c = f(1, 2)\n")
    for use, origin in [("= |f(1", "|f(a"), ("sum(|a", "f(|a"), ("+ |j", "(i, |j)")]:
        assert editor.ask("definition", use).range.start == editor.position(origin)


@pytest.mark.parametrize(
    "text",
    [
        "$round = 2\na[S] = {round(1.2): round($round)}",
        "$round(x) = x\na = $round(1) + Round(2)",
        "f($first) = $first + first(S)\nfirst = 1\nb = first",
        "a[$n in S] = sum(c[$n, j] for ($n, j) in L) + count(1 for (k, $n) in L)",
        "a = sum($j for (i, $j) in L) + sum(j for (i, j) in L)",
        "$b = 1\nset L = {(a, b)} union {b}\nc[L] = {(a, b): $b}\nd = first({b}) + c[a, $b]",
        "set $b = {1}\nd = position(b, $b) + c[(a, b)] + ((a, b) in L)",
        '$row = "x"\na = read $row sheet $row row $row where "row" = $row',
        "$used[L] binary\nnetwork N: L when $used\nconstraint c: 1 <= 2 when not $used[1, 2]",
    ],
)
def test_rename_changes_the_marked_words_alone(editor, text):
    editor.open(text.replace("$", ""))
    marked = text.replace("$", "|", 1).replace("$", "")
    assert editor.renamed(marked, "keys") == re.sub(r"\$\w+", "keys", text)


def test_a_function_cannot_take_the_name_of_a_built_in_one_in_use(editor):
    editor.open("f(x) = x\na = f(1) + round(2)")
    with pytest.raises(JsonRpcException, match="line 2 would mean"):
        editor.renamed("|f(x)", "round")


def test_formatting(editor):
    options = lsp.FormattingOptions(2, True)
    editor.open('Find\r\nx "😀"≥0 # 😀')
    text = editor.edited(editor.ask("formatting", options=options))
    assert text.startswith('Find\r\n  x "😀" >= 0 ') and text.endswith("# 😀\r\n")
    editor.type(text)
    assert not editor.ask("formatting", options=options)
    editor.type(HALF_WRITTEN)
    with pytest.raises(JsonRpcException) as refusal:
        editor.ask("formatting", options=options)
    said = editor.diagnostics()[0].message.replace("\n", " ")
    assert refusal.value.message == f"The file is not formatted. Line 13: {said}"


def test_quick_fixes(editor):
    def fixes(marked):
        here = lsp.Range(editor.position(marked), editor.position(marked))
        return editor.ask("codeAction", range=here, context=lsp.CodeActionContext([]))

    editor.open(MODEL.replace("* size[j]", "* sizes[j]").replace("\n", "\r\n"))
    faults = editor.diagnostics()
    (fix,) = fixes("|make[j in")
    assert (fix.title, fix.kind, list(fix.diagnostics)) == ("Write `size`", "quickfix", faults)
    assert editor.edited(fix.edit.changes[editor.file.uri]) == MODEL.replace("\n", "\r\n")
    assert not fixes("|level in")
    editor.type(MODEL)
    assert not fixes("|make[j in")


def test_minimize_and_explore_belong_to_no_level(editor):
    editor.open((EXAMPLES / "steel.msn").read_text(encoding="utf-8"))
    assert [s.name for s in editor.ask("documentSymbol")] == [
        *("Given", "Level 1", "Level 2", "Minimize", "Explore")
    ]


def test_a_level_that_responds(editor):
    editor.open(MODEL.replace("Level 1", 'Level 1 "All" responds'))
    assert editor.offered('"All" res|ponds') == {"responds"}
    assert "responds" not in editor.offered("+ lev|el")
    assert editor.ask("documentSymbol")[1].name == "Level 1 responds"
    assert "Maker at level 1, which responds" in editor.ask("hover", "+ lev|el").contents.value


def test_a_slow_check_holds_nothing_up(editor):
    slow = MODEL + "Given\n  slow = sum(sin(a * b) for a in 1..5000, b in 1..5000)\n"
    editor.open(slow)
    editor.run(asyncio.sleep, 1.5)
    assert "level" in editor.offered("+ lev|el")
    editor.type(MODEL)
    assert editor.diagnostics() == []
    assert (editor.file.uri, 1) not in editor.published


def test_a_client_that_counts_bytes(tmp_path):
    editor = Editor(tmp_path, "utf-8")
    editor.open(MODEL.replace("# cap", "# cap\u2028"))
    assert editor.covered(editor.ask("prepareRename", "(c|ap)")) == "cap"
    editor.quit()


FUTURES = """\
Given
  set Plants = {North, rate}
  rate[j in Plants] = 2
  risk = 0.1
  network Net: Plants -> Plants when road carrying ship
  future Fire[p in Plants] "It burns" chance risk:
    lose Plants[p] during {risk}, lose rate,
    rate[q in Plants] = rate[q] + rate[p], road[rate, q in Plants] = rate[q]
  future Dear chance risk: rate = rate * position(j)
"""


@pytest.mark.parametrize(
    ("marked", "name", "changes"),
    [
        ("Plants[|p]", "k", ["[p in", "[p]"]),
        ("rate[|q in", "k", ["rate[q in Plants] = rate[q]"]),
        ("position(|j", "k", ["[j in", "(j)"]),
        ("chance |risk", "odds", ["risk =", "chance risk"]),
        (": |rate =", "fee", ["rate[", "rate = rate"]),
        ("|Fire", "risk", ["Fire"]),
    ],
)
def test_rename_in_futures(editor, marked, name, changes):
    editor.open(expected := FUTURES)
    old = editor.covered(editor.ask("prepareRename", marked))
    for part in changes:
        expected = expected.replace(part, part.replace(old, name))
    assert editor.renamed(marked, name) == expected


def test_futures_are_described_listed_and_completed(editor):
    editor.open(FUTURES)
    assert "It burns\nfuture over Plants" in editor.ask("hover", "Fi|re").contents.value
    assert editor.ask("definition", "rate[|p]").range.start == editor.position("[|p in")
    found = editor.ask("references", "|risk =", context=lsp.ReferenceContext(False))
    assert [f.range.start.line for f in found] == [5, 8]
    [given] = editor.ask("documentSymbol")
    assert [s.name for s in given.children[-2:]] == ["Fire", "Dear"]
    assert {"lose", "during", "p", "rate"} <= editor.offered("{risk}, |lose")
    assert "future" in editor.offered("  |risk =")
    with pytest.raises(JsonRpcException, match="already in use"):
        editor.renamed("|Fire", "Dear")
