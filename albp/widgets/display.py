"""What the controls share: whether anyone is there to use them, and how they show a fault."""

import os
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape

import ipywidgets
from IPython import get_ipython

from albp._errors import InputError


def headless() -> bool:
    """Whether a program runs the notebook. papermill and nbclient give the kernel no keyboard."""
    if os.environ.get("ALBP_HEADLESS", "0") not in ("", "0"):
        return True
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel is None or not kernel.get_parent().get("content", {}).get("allow_stdin", False)


@contextmanager
def faults_shown_in(panel: ipywidgets.HTML) -> Iterator[None]:
    """Jupyter sends a callback's exception to a log that nobody has open; show it in place."""
    try:
        yield
    except InputError as error:
        panel.value = f'<p role="alert" class="mathjax_ignore"><b>{escape(str(error))}</b></p>'
    except Exception:
        panel.value = f'<pre role="alert">{escape(traceback.format_exc())}</pre>'
        raise
