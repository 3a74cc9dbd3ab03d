"""The command that opens the workbench."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from codemr_lang.cli import output
from codemr_lang.diagnostics import misuse


def studio(
    model: Annotated[
        Path | None, Argument(metavar="[MODEL]", help="A .msn file, or a folder. [default: here]")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    port: Annotated[
        int, Option(min=0, max=65535, metavar="N", help="[default: a free one]", show_default=False)
    ] = 0,
) -> None:
    """Write and run models in the browser, with the lessons."""
    import asyncio

    from codemr_lang.data.sources import Sources

    given = model or Path()
    if given.is_dir():
        folder, first = given, None
    else:
        Sources.open(given)  # a model that cannot be opened is refused here, in the usual words
        if given.suffix.lower() != ".msn":
            raise misuse(f"`{given}` is not a model.", "Give a .msn file, or a folder.")
        folder, first = given.parent, given.name
    try:
        asyncio.run(_serve(folder, first, port, not no_browser))
    except KeyboardInterrupt:
        output.tell("The studio has ended. Unsaved text is kept for its next start.")
    except OSError as error:
        hint = "Leave out `--port`, and a free one is chosen."
        raise misuse(f"Port {port} cannot be used: {error.strerror}.", hint) from None


async def _serve(folder: Path, first: str | None, port: int, browse: bool) -> None:
    import asyncio
    import threading
    import webbrowser
    from urllib.parse import urljoin

    from codemr_lang.studio.runs import RUNNER
    from codemr_lang.studio.server import serving
    from codemr_lang.studio.studio import Studio

    studio = Studio(folder, first)
    async with serving(studio, port) as address:
        output.tell(f"The studio works in {studio.folder.root}. Ctrl-C ends it. Its address is:")
        print(address, flush=True)
        if browse:  # in a thread, since some browsers return only when they are closed
            entrance = urljoin(address, f"enter/{studio.ticket}")
            threading.Thread(target=webbrowser.open, args=[entrance], daemon=True).start()
        studio.children.warm(RUNNER)
        await asyncio.Event().wait()
