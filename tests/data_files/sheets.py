"""Small files and models for the tests of `read`."""

import io
import zipfile
from pathlib import Path

import openpyxl

import codemr_lang as msn
from codemr_lang.api import Study
from codemr_lang.data.sources import Sources


def workbook(*sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as source:
        return {name: source.read(name) for name in source.namelist()}


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return file.getvalue()


def rewritten(content, old, new, part="xl/worksheets/sheet1.xml"):
    """The workbook as another program would have written its first sheet, or another part."""
    parts = parts_of(content)
    assert old in parts[part]
    return zipped(parts | {part: parts[part].replace(old, new)})


def load(given, over, content, value="v", **files):
    """A model that reads the file `f`, with a variable bounded by each entry of `v[over]`. The
    lines of `given` are parted by `;`."""
    head = f"[{', '.join(f'i{n} in {s}' for n, s in enumerate(over.split()))}]" if over else ""
    key = f"[{', '.join(f'i{n}' for n in range(len(over.split())))}]" if over else ""
    lines = "\n ".join(['f = "f"', *map(str.strip, given.split(";"))])
    bound = value.replace("v", f"v{key}", 1) if value.startswith("v") else value
    text = f"Given\n {lines}\nFind\n x{head} <= {bound}\n y in 0..1"
    sources = Sources.of_text(text, Path(__file__).parent)
    for name, data in {"f": content, **files}.items():
        sources.files[name] = data if isinstance(data, bytes) else data.encode()
    return Study(sources)


def about_files(diagnostics):
    noise = "is never used", "has no goals"
    return [f"{d.message} {d.hint}" for d in diagnostics if not any(n in d.message for n in noise)]


def outcome(*arguments, **files):
    """The values by their keys, and the warnings."""
    study = load(*arguments, **files)
    values = {",".join(map(str, v.key)): v.high for v in study.model.variables if v.label != "y"}
    return values, about_files(study.warnings)


def values(*arguments, **files):
    found, warnings = outcome(*arguments, **files)
    assert warnings == []
    return found


def members(given, content):
    return list(values(f"set S = {given}", "S", content, "1"))


def refusals(*arguments, **files):
    try:
        found = outcome(*arguments, **files)
    except msn.ModelError as error:
        return about_files(error.diagnostics)
    raise AssertionError(f"It was read as {found}")


def refusal(*arguments, **files):
    [only] = refusals(*arguments, **files)
    return only
