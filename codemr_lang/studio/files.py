"""Open and save the models of the studio's folder."""

from codemr_lang.studio.studio import Request, Studio


def listing(studio: Studio, request: Request) -> object:
    return {"models": sorted(path.name for path in studio.folder.root.glob("*.msn"))}
