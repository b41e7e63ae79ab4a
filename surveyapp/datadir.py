"""The data directory: the secret key, and the database when none is configured."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

DEFAULT_DATA_DIR = "healthweights-data"


def stored_secret_key(data_dir: Path) -> str:
    path = data_dir / "secret-key"
    if not path.exists():
        # Linked into place when whole, so processes that start together all read the same key.
        descriptor, draft = tempfile.mkstemp(dir=data_dir)
        with os.fdopen(descriptor, "w") as file:
            file.write(secrets.token_urlsafe(64))
        with suppress(FileExistsError):
            os.link(draft, path)
        Path(draft).unlink()
    return path.read_text().strip()
