"""Writes the register out for other programs."""

from typing import BinaryIO

import msgspec

from kiosk.records.store import Store


def write_jsonl(store: Store, out: BinaryIO) -> None:
    """One JSON object a line, for each entry in the order written."""
    for number, entry in store.entries():
        remark = entry.remark and entry.remark.render()
        fields = {"id": number, **msgspec.structs.asdict(entry), "remark": remark}
        out.write(msgspec.json.encode(fields) + b"\n")
