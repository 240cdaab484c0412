"""The workbook inside an OLE compound file.

xlrd's own reader follows a looping chain of sectors until memory runs out; olefile bounds every chain.
"""

import io
import struct

import olefile

from ..grid import Unreadable, damaged, locked
from .formats import PARTS, other_format


def workbook_stream(data: bytes) -> bytes:
    _check_header(data)
    try:
        with olefile.OleFileIO(io.BytesIO(data)) as compound:
            if compound.exists("EncryptedPackage"):
                raise locked()
            for name in ("Workbook", "Book"):
                if compound.exists(name):
                    if max(compound.get_size(name), compound.root.size) > len(data):
                        raise damaged()
                    return bytes(compound.openstream(name).read())
            if not compound.listdir():
                raise damaged()
            names = (name for stream, name in PARTS.items() if compound.exists(stream))
            raise other_format(next(names, "WPS/OLE (.et)"))
    except Unreadable:
        raise
    except Exception as error:  # A damaged directory fails in many ways.
        raise damaged() from error


def _check_header(data: bytes) -> None:
    """olefile believes the header's counts of allocation tables, however small the file."""
    if len(data) < 512:
        raise damaged()
    shift, small_shift, tables, small_tables, more_tables = struct.unpack_from("<30xHH10xI16xI4xI", data)
    most = (len(data) >> shift) // 12 + 64
    if shift not in (9, 12) or small_shift != 6 or max(tables * 4, small_tables, more_tables) > most:
        raise damaged()
