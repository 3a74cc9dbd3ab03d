__version__ = "0.3.0"


def versions() -> dict[str, str]:
    """Of msn and of the libraries that decide its answers."""
    from importlib.metadata import version

    return {"msn": __version__} | {name: version(name) for name in ("PuLP", "highspy", "PySCIPOpt")}
