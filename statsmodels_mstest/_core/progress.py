"""A progress bar that does not wait for the work's first step."""

import threading

# Seconds of work before an unasked-for bar appears.
PATIENCE = 1.0
_REFRESH = 0.25
_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"


class ProgressBar:
    """A context in which the work calls `advance` after each of `total` steps.

    A thread draws the bar, so that it appears and its clock runs however long a step
    takes. It is plain text, which a notebook shows without any extension. One that was
    `asked` for appears at once, and stays when the work is done.
    """

    def __init__(self, total: int, label: str, shown: bool, asked: bool) -> None:
        self._total, self._label, self._done = total, label, 0
        self._shown, self._asked = shown, asked

    def __enter__(self) -> "ProgressBar":
        if self._shown:
            self._over = threading.Event()
            self._thread = threading.Thread(target=self._draw, daemon=True)
            self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        if self._shown:
            self._over.set()
            self._thread.join()

    def advance(self) -> None:
        """Count one more step as done."""
        self._done += 1

    def _draw(self) -> None:
        delay = 0.0 if self._asked else PATIENCE
        if delay and self._over.wait(delay):
            return
        from tqdm import tqdm

        with tqdm(
            desc=self._label, total=self._total, leave=self._asked, bar_format=_FORMAT
        ) as bar:
            bar.start_t -= delay
            over = False
            while not over:
                over = self._over.wait(_REFRESH)
                bar.n = self._done
                bar.refresh()
