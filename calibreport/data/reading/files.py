"""Opens a file, unpacks it, and tells its format from its content."""

import bz2
import gzip
import importlib
import io
import lzma
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath
from types import ModuleType

import pyarrow as pa

from ..._threads import without_warnings
from ...errors import InputError, listing, suggestion
from ..inputs import Notice


@dataclass(frozen=True)
class Format:
    title: str
    suffixes: tuple[str, ...]
    signature: bytes = b"(?!)"


TEXT = Format("a text file", (".csv", ".tsv"))
PARQUET = Format("a Parquet file", (".parquet", ".pq", ".parq"), rb"PAR1[\0-\x1f]")
ARROW = Format(
    "an Arrow file", (".arrow", ".arrows", ".feather", ".ipc"), rb"(?s)ARROW1\0|\xff{4}...\0[\x04-\x20]\0\0\0"
)
EXCEL = Format(
    "an Excel workbook", (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), rb"PK\x03\x04|\xd0\xcf\x11\xe0"
)
STATA = Format("a Stata file", (".dta",), rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01")
SPSS = Format("an SPSS file", (".sav", ".zsav"), rb"\$FL[23]")
SAS = Format("a SAS data set", (".sas7bdat",), rb"\0{12}\xc2\xea\x81\x60")
XPORT = Format("a SAS transport file", (".xpt", ".xport"), rb"HEADER RECORD\*{7}LIB")
R = Format("an R data file", (".rds", ".rda", ".rdata"), rb"(?:RD[XA][23]\n)?(?:X\n\0\0\0|A\r?\n[23]\r?\n)")
_FORMATS = (PARQUET, ARROW, EXCEL, STATA, SPSS, SAS, XPORT, R, TEXT)

_FOREIGN = {
    "a PDF document": rb"%PDF-",
    "a web page or XML": rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:!doctype|html|\?xml|table)",
    "JSON": rb'\s*(?:\[\s*)?\{\s*"',
    "a Feather file of version 1": rb"FEA1\0",
    "a SAS format catalogue": rb"\0{12}\xc2\xea\x81\x63",
    "an SQLite database": rb"SQLite format 3",
    "a Git LFS pointer": rb"version https://git-lfs",
}
_PACKED: dict[bytes, Callable[[memoryview], bytes]] = {
    rb"\x1f\x8b": gzip.decompress,
    rb"BZh[1-9]1AY": bz2.decompress,
    rb"\xfd7zXZ\0": lzma.decompress,
    rb"\x28\xb5\x2f\xfd": lambda stored: pa.input_stream(stored, "zstd").read(),
}
_PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zip")
IF_CODE_PAGE = " If its text is in an old code page, name that with --encoding."


@dataclass(frozen=True, eq=False)
class File:
    """`stored` is the file as it is on disk, and `content` the same unpacked."""

    path: Path
    stored: memoryview
    content: memoryview
    format: Format
    remarks: tuple[Notice, ...] = ()

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def is_plain(self) -> bool:
        """Whether a library can read the content straight from the path."""
        return self.content is self.stored and self.path.is_file()


def open_file(path: Path) -> File:
    stored = _bytes_of(path)
    content, inner_name = _unpacked(stored, path.name)
    if not len(content):
        raise InputError(f"{path.name} is empty.")
    start = bytes(content[:256])
    for title, signature in _FOREIGN.items():
        if re.match(signature, start):
            raise InputError(
                f"{path.name} is {title}, which cannot be read as a cohort. Export the data as CSV."
            )
    found = next((each for each in _FORMATS if re.match(each.signature, start)), TEXT)
    suffixes = [suffix for suffix in PurePath(inner_name.lower()).suffixes if suffix not in _PACKED_SUFFIXES]
    named = next((each for each in _FORMATS if suffixes and suffixes[-1] in each.suffixes), found)
    if named is found:
        return File(path, stored, content, found)
    if found is TEXT and b"\0" in start and start[:2] not in (b"\xff\xfe", b"\xfe\xff"):
        raise InputError(f"{path.name} is not {named.title}, or is damaged. Export it again.")
    remark = Notice("format", f"The file is named like {named.title}, but is {found.title}, and was read so.")
    return File(path, stored, content, found, (remark,))


def _bytes_of(path: Path) -> memoryview:
    """A regular file is mapped, so that what is never looked at takes no memory."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name the cohort file in it.")
        if not path.exists():
            nearby = [each.name for each in path.parent.iterdir()] if path.parent.is_dir() else []
            raise InputError(f"There is no file {path}.{suggestion(path.name, nearby)}")
        if path.is_file() and path.stat().st_size > 1 << 24:
            with pa.memory_map(str(path)) as mapped:
                return memoryview(mapped.read_buffer()).cast("B")
        return memoryview(path.read_bytes())
    except OSError as error:
        reason = error.strerror or error
        raise InputError(
            f"{path} cannot be opened: {reason}. If another program has it open, close it."
        ) from None


def _unpacked(stored: memoryview, name: str) -> tuple[memoryview, str]:
    for signature, decompress in _PACKED.items():
        if re.match(signature, stored):
            with library_errors(name, "a compressed file"):
                return memoryview(decompress(stored)), name
    if bytes(stored[:4]) != b"PK\x03\x04":
        return stored, name
    with library_errors(name, "a workbook or zip archive"), zipfile.ZipFile(io.BytesIO(stored)) as archive:
        members = [each for each in archive.namelist() if not re.search(r"/$|^__MACOSX/|\.DS_Store$", each)]
        if any(each.lower().startswith("xl/") or each == "content.xml" for each in members):
            return stored, name
        if len(members) != 1:
            raise InputError(
                f"{name} is an archive of {len(members)} files ({listing(members, 3)}), not one table. "
                "Unpack it and name the cohort file, or export the data as CSV."
            )
        return memoryview(archive.read(members[0])), members[0]


@contextmanager
def library_errors(file: str, title: str, remedy: str = "") -> Iterator[None]:
    """Turn any exception from a format's library into an `InputError`: damaged files raise all kinds."""
    try:
        with without_warnings():
            yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in a Rust library is no Exception.
        detail = " ".join(str(error).split())[:150] or type(error).__name__
        raise InputError(
            f"{file} cannot be read as {title} ({detail}). "
            f"It may be damaged or cut short: export it again.{remedy}"
        ) from None


def format_library(module: str, file: File) -> ModuleType:
    """Import the library that reads a format. Few runs need one, so it is not imported earlier."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{file.name} is {file.format.title}, and reading it needs the package {module}. Install it "
            f"with: pip install {module}"
        ) from None
