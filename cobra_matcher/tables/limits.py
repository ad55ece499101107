"""How large an input may be. Each limit is far above the largest conference."""

from pathlib import Path

from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message

MIB = 1 << 20

FILE_BYTES = 8192 * MIB
WORKBOOK_BYTES = 512 * MIB
JSON_BYTES = 256 * MIB
JSON_DEPTH = 32
LINE_BYTES = MIB
ROWS = 200_000_000
SHEET_ROWS = 1 << 20
SHEET_CELLS = 20_000_000
COLUMNS = 1_000
GRID_COLUMNS = 100_000
IDS = 1_000_000
ID_LENGTH = 1_000
COUNT = 1_000_000_000
BARRED_PAIRS = 50_000_000  # by tracks, attributes and domains, as each is listed

# Real tables pack about 5 to 30 times. A small one may pack as well as it likes.
PACKING_RATIO = 200
PACKING_FREE_BYTES = 8 * MIB


def exceeded(limit: int, text: str) -> InputError:
    """The error for an input that is past this limit."""
    return InputError(Message("past_limit", text, limit=limit))


def check_size(path: Path, size: int, limit: int) -> None:
    """Refuse content that is past its limit."""
    if size > limit:
        raise exceeded(
            limit,
            f"{path} holds more than the limit of {limit // MIB:,} MiB. Check that it is "
            "the right file, and keep only the rows that matter.",
        )


def check_packing(path: Path, unpacked: int, packed: int) -> None:
    """Refuse a small file that unpacks hugely."""
    if unpacked > max(PACKING_FREE_BYTES, PACKING_RATIO * packed):
        raise exceeded(
            PACKING_RATIO,
            f"{path} unpacks to more than {PACKING_RATIO} times its size, which is the "
            "limit. If you trust it, give its content as a plain text file.",
        )
