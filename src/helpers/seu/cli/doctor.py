import argparse
import platform
from importlib.metadata import version

from seu import paths
from seu.errors import SeuError
from seu.inference.engines import choose_engine, cmdstan_version, engine_version, stanli_version
from seu_book import paper_data
from seu_book.render import renderers
from seu_book.store import catalog, runner


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> None:
    found = renderers()
    cmdstan = cmdstan_version() or "not found; `install_cmdstan` adds it"
    report = {
        "seu": f"{version('seu-book')} on Python {platform.python_version()}",
        "engine": _engine(),
        "  CmdStan": f"{cmdstan} (cmdstanpy {version('cmdstanpy')})",
        "  stanli": stanli_version() or "not found",
        "renderer": next(iter(found)),
        "  quarto": found.get("quarto", "not found; see quarto.org"),
        "  builtin": found["builtin"],
        "data": _data(),
        "results": _results(),
        "cache": paths.cache_dir(),
    }
    for name, finding in report.items():
        print(f"{name:10} {finding}")


def _engine() -> str:
    try:
        return engine_version(choose_engine())
    except SeuError as error:
        return f"none. {error}"


def _data() -> str:
    files = paper_data.registry()
    intact = sum(map(paper_data.is_intact, files))
    summary = f"{intact} of the paper's {len(files)} files are intact in {paper_data.folder()}"
    if intact == len(files):
        return summary
    if paths.paper_data_dir():
        return f"{summary}; check SEU_DATA_DIR"
    return f"{summary}; a refit downloads them, or set SEU_DATA_DIR"


def _results() -> str:
    entries = catalog.entries()
    stale = [entry.name for entry in entries if not all(map(runner.find, entry.studies))]
    if stale:
        return (
            f"missing, or made by other code; `seu reproduce {' '.join(stale)}` recomputes them,"
            " and `seu reproduce --check` tests whether they still hold"
        )
    return f"all {len(entries)} studies are stored and current"
