"""A results folder, local or on S3, in which a file appears whole or not at all."""

import contextlib
import errno
import os
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from pyarrow import fs

from storage import s3
from storage.errors import BadLocation, StoreError

T = TypeVar("T")

_UNFINISHED = ".unfinished"
_CHECK = "Check the endpoint, region and credentials"
_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Folder:
    """Once `create` has found it, S3's errors are ridden out, unless `wait` is false."""

    def __init__(self, location: str) -> None:
        self.location = location  # with any credentials, so never to be shown
        self.is_local = "://" not in location
        if self.is_local:
            self.name = location.rstrip("/") or "/"
            self._system = fs.LocalFileSystem()
            self.root = Path(os.path.expanduser(location)).absolute().as_posix()
        else:
            self._system, self.root = s3.open_s3(location)
            self.name = f"s3://{self.root}"
        self._patient = False
        self.lost: StoreError | None = None  # once another driver has the folder; see lock.py

    def _path(self, name: str) -> str:
        return f"{self.root}/{name}".rstrip("/")

    def create(self) -> None:
        if self.is_local:
            try:
                os.makedirs(self.root, exist_ok=True)
            except OSError as error:
                raise BadLocation(
                    f"Cannot make the folder {self.name}: {error.strerror}. Choose another out."
                ) from None
        else:
            self._probe()
            self._patient = True

    def _probe(self) -> None:
        """By writing below the prefix: asking about the bucket would need rights to all of it."""
        try:
            self._upload(_UNFINISHED, b"")
        except OSError as error:
            if "NO_SUCH_BUCKET" in s3.cause(error):
                bucket = self.root.partition("/")[0]
                raise BadLocation(
                    f"There is no bucket '{bucket}'. Create it, or choose another out."
                ) from None
            if not s3.is_overload(error):
                fix = s3.fix(error) or _CHECK
                raise BadLocation(
                    f"Cannot write in {self.name}: {s3.cause(error)}. {fix}."
                ) from None
        else:
            self.delete(_UNFINISHED)

    def _attempt(self, verb: str, name: str, action: Callable[[], T], wait: bool = True) -> T:
        outage = s3.Outage()
        while True:
            try:
                result = action()
            except OSError as error:
                failure = self._failure(f"Cannot {verb} {self.name}/{name}", error)
                if not (wait and isinstance(failure, s3.Unavailable)):
                    raise failure from None
                outage.bear(failure)
                time.sleep(s3.PAUSE_SECONDS)
            else:
                outage.end()
                return result

    def _failure(self, what: str, error: OSError) -> StoreError:
        if self.is_local:
            cause = error.strerror or str(error)
            fix = "Free some space" if error.errno in _FULL else "Mend the cause"
        else:
            cause, fix = s3.cause(error), s3.fix(error) or ""
        if not fix and self._patient:
            return s3.Unavailable(f"{what}: {cause}.")
        advice = f"{fix or _CHECK}, then run the same command again"
        return StoreError(f"{what}: {cause}. What is stored is intact. {advice}.")

    def _list(self, subfolder: str, *, recursive: bool) -> list[str]:
        selector = fs.FileSelector(self._path(subfolder), allow_not_found=True, recursive=recursive)
        found = self._system.get_file_info(selector)
        return sorted(info.path[len(self.root) + 1 :] for info in found if info.is_file)

    def files(self, subfolder: str, *, recursive: bool = True) -> list[str]:
        """The names of the files below a subfolder, relative to this folder."""
        try:
            return self._attempt(
                "list", subfolder, lambda: self._list(subfolder, recursive=recursive)
            )
        except StoreError as error:
            raise (error if self._patient else BadLocation(str(error))) from None

    def read(self, name: str, *, wait: bool = True) -> bytes | None:
        """A file's contents; None if it does not exist."""
        return self._attempt("read", name, lambda: self._read(name), wait)

    def _read(self, name: str) -> bytes | None:
        try:
            with self._system.open_input_stream(self._path(name), compression=None) as file:
                return file.read()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            # Those who may not list the whole bucket are denied a key that does not exist.
            beside = name.rpartition("/")[0]
            if s3.is_denial(error) and name not in self._list(beside, recursive=False):
                return None
            raise

    def write(self, name: str, data: bytes, *, wait: bool = True) -> None:
        if self.lost:
            raise self.lost
        write = self._write_local if self.is_local else self._upload
        self._attempt("write", name, lambda: write(name, data), wait)

    def _upload(self, name: str, data: bytes) -> None:
        """An object appears only once its upload is complete."""
        with self._system.open_output_stream(self._path(name), compression=None) as file:
            file.write(data)

    def _write_local(self, name: str, data: bytes) -> None:
        path = Path(self._path(name))
        temporary = Path(self.root, f".{uuid.uuid4().hex}{_UNFINISHED}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with open(temporary, "wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            os.replace(temporary, path)
        finally:
            temporary.unlink(missing_ok=True)
        with contextlib.suppress(OSError):  # not every system can sync a folder
            descriptor = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)

    def clear_unfinished(self) -> None:
        """Remove what a killed driver was still writing."""
        for path in Path(self.root).glob(f".*{_UNFINISHED}") if self.is_local else ():
            path.unlink(missing_ok=True)

    def move(self, name: str, to: str) -> None:
        def move() -> None:
            if self.is_local:
                os.makedirs(os.path.dirname(self._path(to)), exist_ok=True)
            with contextlib.suppress(FileNotFoundError):  # an earlier attempt got that far
                self._system.move(self._path(name), self._path(to))

        self._attempt("move", name, move)

    def prune(self, *subfolders: str) -> None:
        """Remove these, and those that they lie in, as far as they are empty."""
        for subfolder in subfolders if self.is_local else ():
            with contextlib.suppress(OSError):
                for each in (Path(subfolder), *Path(subfolder).parents)[:-1]:
                    os.rmdir(Path(self.root, each))

    def delete(self, name: str) -> None:
        with contextlib.suppress(OSError):  # whatever stays behind is harmless
            self._system.delete_file(self._path(name))
