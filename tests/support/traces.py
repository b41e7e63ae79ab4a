"""Looking for a marker in every byte, packed or not."""

import io
import zipfile
import zlib


def holds(content, marker):
    if marker in content:
        return True
    if not content.startswith(b"PK"):
        return False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return any(holds(archive.read(part), marker) for part in archive.namelist())


def files_holding(chunks, marker):
    """`chunks` has each stored file's name and compressed chunks, in order."""
    files = {}
    for name, compressed in chunks:
        files[name] = files.get(name, b"") + zlib.decompress(compressed)
    return {name for name, content in files.items() if holds(content, marker)}
