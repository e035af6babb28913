"""One kernel for all the notebooks of a test process, wiped between them.

A new kernel spends four seconds on imports, and pictures, which nbval does not compare,
take almost as long. `site` and `refresh` give each notebook its own kernel, and draw.
"""

import queue

from nbval.kernel import RunningKernel

from tools.notebooks import with_second_start

ENTER = """
import contextlib, os, warnings
import matplotlib.pyplot as plt, numpy as np, pandas as pd
shell = get_ipython()
shell.display_formatter.formatters["image/png"].enabled = False
plt.get_backend()  # which turns on inline figures, before the settings are saved
shell.undo = contextlib.ExitStack()
for settings in plt.rc_context, np.printoptions, np.errstate, warnings.catch_warnings:
    shell.undo.enter_context(settings())
shell.undo.callback(pd.reset_option, "^display")
shell.undo.callback(plt.close, "all")
os.chdir({folder!r})
shell.reset(new_session=False)
"""
LEAVE = "get_ipython().undo.close()"

_idle = []


class Kernel(RunningKernel):
    def runs(self, code):
        sent = self.kc.execute(code, silent=True, stop_on_error=False)
        try:
            while True:
                reply = self.get_message("shell", timeout=60)
                if reply["parent_header"].get("msg_id") == sent:
                    return reply["content"]["status"] == "ok"
        except queue.Empty:
            return False

    def stop(self):
        if self.runs(LEAVE):
            _idle.append(self)
        else:
            super().stop()


def wiped(kernel_name, cwd, startup_timeout):
    """Stands in for nbval's `RunningKernel`."""
    start = with_second_start(Kernel)
    kernel = _idle.pop() if _idle else start(kernel_name, cwd, startup_timeout)
    if not kernel.runs(ENTER.format(folder=cwd)):
        RunningKernel.stop(kernel)
        raise RuntimeError("the kernel could not be made ready for a notebook")
    return kernel


def stop_all():
    while _idle:
        RunningKernel.stop(_idle.pop())
