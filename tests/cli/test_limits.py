import pytest

from benchmarks import limits


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    limits.prepare(folder)
    return folder


@pytest.mark.parametrize("case", limits.CASES.values(), ids=limits.CASES)
@pytest.mark.slow
def test_input_past_a_limit_is_refused_under_a_cap_on_memory(folder, case):
    result = limits.run_capped(case.command, folder)
    assert result.returncode == 2
    assert case.refusal in result.stderr
    assert "Traceback" not in result.stderr
    assert not list(folder.glob("out*"))


def test_a_header_that_promises_gigabytes_costs_no_memory(folder):
    result = limits.run_capped("info fast.prd", folder)
    assert result.returncode == 0
    assert "cut short at 2000 of its 2000000176 bytes" in result.stdout
