"""The kernel that the notebooks share under nbval."""

from nbval.kernel import CURRENT_ENV_KERNEL_NAME

from tests.kernel import wiped

MEDDLE = """
import matplotlib.pyplot as plt, numpy as np, pandas as pd
left_over = plt.figure()
plt.rcParams["lines.linewidth"] = 9
np.set_printoptions(precision=1)
pd.set_option("display.precision", 1)
"""
INSPECT = """
assert not {"left_over", "np"} & set(dir())
import os, matplotlib.pyplot as plt, numpy as np, pandas as pd
assert os.path.basename(os.getcwd()) == "second" and not plt.get_fignums()
assert plt.rcParams["lines.linewidth"] == 1.5
assert np.get_printoptions()["precision"] == 8
assert pd.get_option("display.precision") == 6
"""


def test_one_notebook_leaves_nothing_for_the_next(tmp_path):
    used = set()
    for name, code in ("first", MEDDLE), ("second", INSPECT):
        (tmp_path / name).mkdir()
        kernel = wiped(CURRENT_ENV_KERNEL_NAME, str(tmp_path / name), 60)
        try:
            assert kernel.runs(code)
            assert not kernel.runs("assert False")
        finally:
            kernel.stop()
        used.add(kernel)
    assert len(used) == 1
