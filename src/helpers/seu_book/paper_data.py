"""The paper's recorded choices: referenced at a pinned commit and checked, never copied."""

import functools
import hashlib
from dataclasses import dataclass
from pathlib import Path

from seu import paths
from seu.data.choices import Choices
from seu.data.stan_json import read_stan_json
from seu.errors import SeuError
from seu.models.agent import M_01_PRIOR, M_02_PRIOR, AlphaPrior
from seu_book.store.loaded import fingerprint, loader

COMMIT = "d1f56fd18cc18446c3f04980c421923368c1195c"
BASE_URL = f"https://raw.githubusercontent.com/jeffhelzner/seu-sensitivity/{COMMIT}/"


class DataUnavailableError(SeuError):
    """Neither a download nor `SEU_DATA_DIR` gave the file."""


@dataclass(frozen=True)
class Cell:
    """One language model on one task, at five sampling temperatures."""

    name: str
    llm: str
    task: str
    folder: str
    consequences: int
    temperatures: tuple[float, ...]

    @property
    def title(self) -> str:
        return f"{self.llm}, {self.task}"

    @property
    def prior(self) -> AlphaPrior:
        return M_01_PRIOR if self.task == "insurance" else M_02_PRIOR

    def file(self, temperature: float) -> str:
        level = f"{temperature:.1f}".replace(".", "_")
        return f"reports/applications/{self.folder}/data/stan_data_T{level}.json"

    def choices(self, temperature: float) -> Choices:
        if temperature not in self.temperatures:
            raise SeuError(f"{self.name} has temperatures {self.temperatures}, not {temperature}.")
        return _read(self.file(temperature))

    def checksums(self) -> list[str]:
        """Of the choices as we read them or, without the files, as we read them on record."""
        files, pinned = map(self.file, self.temperatures), _listed("paper-choices")
        return [_fingerprint(file) if is_intact(file) else pinned[file] for file in files]


_OPENAI = (0.0, 0.3, 0.7, 1.0, 1.5)
_ANTHROPIC = (0.0, 0.2, 0.5, 0.8, 1.0)
_ROWS = [
    ("gpt4o-insurance", "GPT-4o", "insurance", "temperature_study", 3, _OPENAI),
    ("claude-insurance", "Claude", "insurance", "claude_insurance_study", 3, _ANTHROPIC),
    ("gpt4o-ellsberg", "GPT-4o", "Ellsberg", "gpt4o_ellsberg_study", 4, _OPENAI),
    ("claude-ellsberg", "Claude", "Ellsberg", "ellsberg_study", 4, _ANTHROPIC),
]
CELLS = {row[0]: Cell(*row) for row in _ROWS}


def registry() -> dict[str, str]:
    """Each file's SHA-256, by its path in the author's repository."""
    return _listed("paper-data")


def _listed(stem: str) -> dict[str, str]:
    lines = (paths.DATA / f"{stem}.sha256").read_text("utf-8").splitlines()
    return {name: checksum for checksum, name in map(str.split, lines)}


@loader
def _read(name: str) -> Choices:
    return read_stan_json(fetch(name))


@functools.cache  # pure, since the file is checked
def _fingerprint(name: str) -> str:
    return fingerprint(_read(name))


def folder() -> Path:
    return paths.paper_data_dir() or paths.cache_dir() / "paper-data"


def is_intact(name: str) -> bool:
    """Whether the file is at hand, without a download, and has the right checksum."""
    path = folder() / name
    return path.is_file() and _checksum(path, path.stat().st_mtime_ns) == registry()[name]


@functools.cache  # pure, for one version of a file
def _checksum(path: Path, modified: int) -> str:
    published = path.read_bytes().replace(b"\r\n", b"\n")  # Git on Windows changes line ends
    return hashlib.sha256(published).hexdigest()


@loader
def fetch(name: str) -> Path:
    """A verified file: from `SEU_DATA_DIR` if that is set, and else downloaded once."""
    path = folder() / name
    if is_intact(name):
        return path
    if paths.paper_data_dir():
        fault = "differs from the published file" if path.exists() else "is missing"
        raise DataUnavailableError(
            f"{path} {fault}. Point SEU_DATA_DIR at a copy of jeffhelzner/seu-sensitivity"
            f" at commit {COMMIT[:7]}, or unset it to download the file."
        )
    _download(name)
    return path


def _download(name: str) -> None:
    import pooch

    try:  # pooch replaces a damaged copy, and keeps no download that fails its checksum
        pooch.retrieve(BASE_URL + name, registry()[name], Path(name).name, (folder() / name).parent)
    except (OSError, ValueError) as error:
        unreachable = isinstance(error, OSError)
        fault = "could not be downloaded" if unreachable else "arrived with the wrong checksum"
        raise DataUnavailableError(
            f"The paper's data file {name} {fault}. Try again with a network connection, or set"
            f" SEU_DATA_DIR to a copy of jeffhelzner/seu-sensitivity at commit {COMMIT[:7]}."
        ) from error
