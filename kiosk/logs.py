"""Structured logs, on standard error so that they never mix with a command's output."""

import logging
import os
import sys

import structlog


def start_logging() -> None:
    """`LINECLEAR_LOG` sets the level. A terminal gets plain lines, and anything else gets JSON."""
    level = logging.getLevelNamesMapping().get(os.environ.get("LINECLEAR_LOG", "").upper())
    render: structlog.typing.Processor = structlog.processors.JSONRenderer()
    if sys.stderr.isatty():
        render = structlog.processors.LogfmtRenderer(key_order=["timestamp", "level", "event"])
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            structlog.processors.format_exc_info,
            render,
        ],
        wrapper_class=structlog.make_filtering_bound_logger(level or logging.INFO),
        logger_factory=lambda *_: structlog.WriteLogger(sys.stderr),
    )
