"""Kiosks linked into a railway through an MQTT broker. `docs/protocol.md` gives the messages."""
