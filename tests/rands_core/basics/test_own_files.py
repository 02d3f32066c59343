import importlib
import json
import sys

import numpy as np

import rands_core
from rands_core.basics.own_files import is_users, own_modules


def test_python_libraries_and_this_package_are_not_the_users():
    assert not any(is_users(module.__file__) for module in (json, np, rands_core))
    assert is_users(__file__)


def test_what_pip_has_put_beside_a_users_module_is_not_theirs(tmp_path, monkeypatch):
    (tmp_path / "put_there-1.0.dist-info").mkdir()
    (tmp_path / "put_there-1.0.dist-info/RECORD").write_text("put_there.py,sha256=x,0\n")
    monkeypatch.syspath_prepend(tmp_path)
    for name in ("put_there", "put_there_too"):
        (tmp_path / f"{name}.py").touch()
        importlib.invalidate_caches()
        importlib.import_module(name)
    found = own_modules()
    del sys.modules["put_there"], sys.modules["put_there_too"]
    assert "put_there_too" in found and "put_there" not in found
