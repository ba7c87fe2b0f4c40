"""How much we read and keep. Each limit is far above real use, and docs/inputs.md states it."""

MB = 1 << 20

MAX_FILE_BYTES = 4096 * MB
MAX_TABLE_BYTES = 256 * MB
MAX_TAG_BYTES = 32 * MB
MAX_XML_DEPTH = 200
MAX_CELL_LENGTH = 16 * MB
MAX_MERGED_RANGES = 500_000

MAX_ARCHIVE_DEPTH = 4
MAX_ARCHIVE_MEMBERS = 100_000
ALWAYS_UNPACKED_BYTES = 256 * MB
MAX_PACKING_RATIO = 200


def unpacking_allowance(packed_bytes: int) -> int:
    """How many bytes an archive of this size may unpack to."""
    return min(MAX_FILE_BYTES, max(ALWAYS_UNPACKED_BYTES, MAX_PACKING_RATIO * packed_bytes))


def in_megabytes(size: int) -> str:
    """A limit, for a message."""
    return f"{size // MB:,} MB"
