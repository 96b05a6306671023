import subprocess
import sys
from pathlib import Path


def test_every_instruction_set_agrees_with_the_plain_reference():
    check = Path(sys.prefix) / "bin" / "check_kernels"
    result = subprocess.run([check], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    lines = result.stdout.splitlines()
    disagreements = dict(line.split() for line in lines)
    assert len(disagreements) >= 2, "there is a vector target beside the scalar one"
    assert set(disagreements.values()) == {"0"}, disagreements
