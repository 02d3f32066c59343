"""Running `advise` in the test's own process."""

import contextlib
import io
import json
import re

from sweep.cli import main


def run_advise(*words):
    """The exit status, standard output and standard error."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main(["advise", *map(str, words)])
    return status, out.getvalue(), err.getvalue()


def advise(*words):
    status, out, err = run_advise(*words, "json=true")
    assert status == 0, err
    return json.loads(out)


def refusal(*words):
    status, out, err = run_advise(*words)
    assert (status, out) == (2, "")
    assert err.count("\n") == 1
    return err


def means(*words):
    """Each system's n and mean, by name."""
    return {each["name"]: (each["n"], each["mean"]) for each in advise(*words)["systems"]}


def suggestions(message):
    """The complete options that a message quotes, as a shell would pass them on."""
    return [
        word for word in re.findall(r"'([a-z]+(?:\.[^=']+)?=[^']+)'", message) if "COL" not in word
    ]
