import os

import pytest

from tests.commands import run


@pytest.mark.parametrize("module", ["click", "subprocess"])
def test_a_ctrl_c_while_the_command_line_still_loads_is_one_line(tmp_path, module):
    (tmp_path / f"{module}.py").write_text("raise KeyboardInterrupt", encoding="utf-8")
    result = run("--help", env={**os.environ, "PYTHONPATH": str(tmp_path)})
    assert (result.status, result.err) == (1, "Interrupted.\n")
