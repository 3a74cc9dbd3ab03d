"""The command that opens the workbench."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option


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
    import webbrowser

    from codemr_lang.studio.server import serving
    from codemr_lang.studio.studio import Studio

    async def serve() -> None:
        async with serving(Studio(model or Path()), port) as address:
            print(address, flush=True)
            if not no_browser:
                webbrowser.open(address)
            await asyncio.Event().wait()

    asyncio.run(serve())
