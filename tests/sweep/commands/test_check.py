import pytest
from sweeps import ROOT

EXAMPLES = ROOT / "examples"
TWO = """
from rands_core.registry.declaration import define

@define("allocation", interpreted=True)
def one_system(state, system: int):
    return system

@define("stopping", interpreted=True, rising=True)
def stages(state):
    return state.stage
"""


@pytest.fixture
def two(tmp_path):
    (tmp_path / "two.py").write_text(TWO)
    return tmp_path / "two.py"


@pytest.mark.parametrize(
    "words",
    [
        ["upper_bound.py"],
        ["steady_leader.py", "threshold=10"],
        pytest.param(["plain_python.py"], marks=pytest.mark.slow),
        ["skewed.py"],
    ],
)
def test_the_examples_pass(command, words):
    output = command("check", EXAMPLES / words[0], *words[1:])
    assert "passed  repeats itself" in output and "No check failed.\n" in output


def test_a_fault_is_named_and_sets_the_status(command, two):
    output = command("check", two, "only=one_system", "system=2", status=1)
    assert "FAILED  finds a clear best" in output and "stages" not in output


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["threshold=3"], "one_system needs system"),
        (["system=0"], "stages needs threshold"),
        (["system=0", "threshold=0"], "threshold must be"),
        (["system=a", "threshold=3"], "system must be"),
        (["sistem=0"], "Did you mean 'system'"),
        (["only=stage"], "Did you mean 'stages'"),
        (["only=stages", "system=0"], "Unknown key 'system'"),
    ],
)
def test_bad_keys(command, two, words, message):
    assert message in command("check", two, *words, status=2)


def test_no_file(command):
    assert "Name a plug-in" in command("check", status=2)
    assert "absent.py" in command("check", "absent.py", status=2)
