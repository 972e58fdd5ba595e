"""Writes to the store from its own thread, so that a slow or full disk delays no bell."""

import threading
from collections.abc import Callable, Iterable

import structlog

from kiosk._core import KINDS
from kiosk.errors import LineClearError
from kiosk.records.register import SHOWN_ROWS, Row
from kiosk.records.store import Batch, Store, book_of
from kiosk.words import ENDS

MOST_WAITING_ACTIONS = 100_000
"""While the disk fails, the oldest unwritten actions are dropped past this. Entries never are."""
_RETRY_S, _LAST_WRITE_S = 2, 10

log = structlog.get_logger()


class Scribe:
    """`rows` holds only what is safely on the disk. `on_change` runs in its thread."""

    def __init__(
        self, store: Store, on_change: Callable[[], None], books: Iterable[str] = KINDS
    ) -> None:
        self._store, self._on_change = store, on_change
        self._waiting, self._changed, self._closing = Batch(), threading.Condition(), False
        self.rows = {book: self._read_rows(book) for book in books}
        self.written = 0
        """Goes up whenever entries, results or forms reach the disk."""
        self.fault: str | None = None
        self._thread = threading.Thread(target=self._run, name="scribe", daemon=True)
        self._thread.start()

    def _read_rows(self, book: str) -> dict[str, list[Row]]:
        return {end: self._store.rows(book, end, SHOWN_ROWS) for end in ENDS}

    def write(self, batch: Batch) -> None:
        """Queue these, to be kept together."""
        with self._changed:
            _merge(self._waiting, batch)
            self._changed.notify()

    def close(self) -> None:
        """Write what is waiting, and stop."""
        with self._changed:
            self._closing = True
            self._changed.notify()
        self._thread.join(_LAST_WRITE_S)
        if not self._thread.is_alive():
            self._store.close()

    def _run(self) -> None:
        batch, closing = Batch(), False
        while not closing:
            with self._changed:
                if batch:
                    self._changed.wait_for(lambda: self._closing, _RETRY_S)
                else:
                    self._changed.wait_for(lambda: self._closing or self._waiting)
                _merge(batch, self._waiting)
                self._waiting, closing = Batch(), self._closing
            fault, touched = None, {book_of(it.instrument, it.section) for it in batch.entries}
            has_records = bool(touched or batch.results or batch.forms)
            try:
                self._store.write(batch)
                batch = Batch()
                self.rows = self.rows | {book: self._read_rows(book) for book in touched}
                self.written += has_records
            except LineClearError as error:
                fault = str(error)
            if fault and not self.fault:
                log.error("records are waiting in memory", reason=fault)
            was, self.fault = self.fault, fault
            if has_records or was != fault:
                self._on_change()


def _merge(batch: Batch, later: Batch) -> None:
    batch.journal += later.journal
    del batch.journal[:-MOST_WAITING_ACTIONS]
    batch.entries += later.entries
    batch.results += later.results
    batch.forms += later.forms
    batch.kept |= later.kept
    for instrument, state in later.states.items():
        batch.states.pop(instrument, None)
        batch.states[instrument] = state
