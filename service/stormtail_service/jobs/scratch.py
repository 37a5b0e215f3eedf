"""One folder for all the temporary files of a replica, so that none outlives it for long."""

import contextlib
import os
import shutil
import tempfile
from multiprocessing import util
from pathlib import Path

from filelock import BaseFileLock, FileLock

_PREFIX = "stormtail-replica-"
# The fork server's socket goes in it, and a socket's path has some 100 bytes.
_LONGEST_PATH = 64

_own: dict[Path, BaseFileLock] = {}


def use_scratch_folder() -> None:
    """Make it this process's temporary folder, and remove those of replicas that were killed."""
    with contextlib.suppress(OSError):  # on a full disk the service must still start
        _sweep(Path(os.environ.get("TMPDIR") or tempfile.gettempdir()))
        folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
        # At exit, and after multiprocessing has removed what it keeps there.
        util.Finalize(None, shutil.rmtree, (folder, True), exitpriority=-200)
        _own[folder] = FileLock(folder / "lock")
        _own[folder].acquire()
        (folder / "locked").touch()
        if len(bytes(folder)) > _LONGEST_PATH:
            util.get_temp_dir()
        tempfile.tempdir = os.environ["TMPDIR"] = str(folder)


def keep_scratch_folder() -> None:
    """Systems clear out temporary folders that have not changed for days."""
    for folder in _own:
        with contextlib.suppress(OSError):
            folder.mkdir(mode=0o700, exist_ok=True)
            for path in (folder, *folder.glob("lock*")):
                os.utime(path)


def _sweep(parent: Path) -> None:
    for mark in parent.glob(f"{_PREFIX}*/locked"):
        folder = mark.parent
        with contextlib.suppress(OSError):  # also if the lock is held
            ours = not hasattr(os, "getuid") or folder.lstat().st_uid == os.getuid()
            if ours and not folder.is_symlink():
                with FileLock(folder / "lock", timeout=0):
                    shutil.rmtree(folder, ignore_errors=True)
