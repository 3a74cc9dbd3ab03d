"""Take a workbook, a CSV file or a model into the studio's folder, and show what a table holds."""

from contextlib import aclosing
from pathlib import Path

from codemr_lang import size_limits
from codemr_lang.data.rewriting import replace_whole
from codemr_lang.diagnostics import misuse
from codemr_lang.phrases import listed
from codemr_lang.studio.studio import Request, Studio, part

DATA = ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".csv", ".tsv", ".txt"
ENDINGS = *DATA, ".msn"
MOST = 25_000_000
TOO_LARGE = (
    f"The studio takes files of up to {MOST // 10**6} MB. Copy a larger one to its folder yourself."
)


def upload(studio: Studio, request: Request) -> object:
    """Write a file. If another has its name, the request must say to `keep` "both" or the "new"."""
    name, data, folder = part(request, "name", str), part(request, "data", bytes), studio.folder
    if Path(name).suffix.lower() not in ENDINGS:
        hint = f"The studio takes files that end in {listed(ENDINGS, 'or', most=len(ENDINGS))}."
        raise misuse(f"`{name}` is not a workbook, a table or a model.", hint)
    if len(data) > MOST:
        raise misuse(TOO_LARGE)
    with folder.writing:
        old, copy = folder.read(name, size_limits.DATA_BYTES), None
        if old is None:
            folder.add(name, data)
        elif old != data:
            match request.get("keep"):
                case "both":
                    name = folder.add_copy(name, data)
                case "new":
                    copy = folder.add_copy(name, old)
                    replace_whole(folder.path(name).resolve(), data)
                case _:
                    return {"conflict": True}
    return {"name": name, "copy": copy}


async def tables(studio: Studio, request: Request) -> object:
    """Describe a data file. A child does it, since a damaged workbook may take all memory."""
    studio.folder.path(name := part(request, "name", str))
    asked = {"folder": str(studio.folder.root), "name": name}
    async with aclosing(studio.children.answers("codemr_lang.studio.tables", asked)) as answers:
        async for answer in answers:
            return answer
    raise misuse(f"`{name}` could not be read.", "Save it again as CSV or as an .xlsx workbook.")
