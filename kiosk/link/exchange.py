"""All that joins one kiosk to its line: the broker, its sections, the desk and its health."""

import secrets
from collections.abc import Callable, Mapping, Set
from functools import partial

from kiosk.fleet.places import Places
from kiosk.language import Text, text
from kiosk.link import messages, topics
from kiosk.link.broker import Broker
from kiosk.link.claim import CLAIM_MS, Claimant
from kiosk.link.guest import Guest
from kiosk.link.health import Vitals
from kiosk.link.line import DESK
from kiosk.link.login import Login
from kiosk.link.owner import Owner
from kiosk.link.parcels import Records
from kiosk.link.post import Post, Premises, wall_ms
from kiosk.link.reporting import Reporting
from kiosk.records.scribe import Scribe
from kiosk.records.store import Batch, Store, book_of
from kiosk.rulebook.names import station_name
from kiosk.settings import Settings
from kiosk.station.station import Options
from kiosk.teaching.catalogue import find_lesson
from kiosk.words import far


class Exchange:
    """`posts` are under this station's end of each. `condition` gives the visitors so far, the
    wiring's faults and any others."""

    def __init__(
        self,
        login: Login,
        settings: Settings,
        options: Options,
        store: Store,
        scribe: Scribe,
        wake: Callable[[], None],
        reach: Mapping[str, Set[str]],
        condition: Callable[[], tuple[int, list[str], list[str]]],
    ) -> None:
        self._login, self._condition, self._scribe = login, condition, scribe
        self._claimant, self._joins = Claimant(), 0
        heard = topics.readable(login.line, login.name)
        self.broker = Broker(login, heard, self._hear, wake, has_will=True)
        if not (source := store.kept().get("source")):
            scribe.write(Batch(kept={"source": (source := secrets.token_hex(8))}))
        records, premises = (
            Records(options.folder, scribe, source),
            partial(Premises, self._send, wake, scribe),
        )
        self.posts: dict[str, Post] = {}
        self._owner: Owner | None = None
        for end, it in login.line.ends_of(login.name).items():
            if end == "Y":
                self.posts[end] = Guest(it, premises(reach.get(end)), store)
            else:
                state = store.states().get(book_of(it.kind, it.id))
                lessons = partial(find_lesson, options.folder)
                self.posts[end] = self._owner = Owner(
                    it, premises(reach.get(end)), settings, state, options.speed, records, lessons
                )
        self._neighbours = {it.neighbour: it for it in self.posts.values()}
        self._reporting = Reporting(
            login.name, self._claimant.boot, premises(), records, self._owner, self.trouble
        )
        self._vitals = Vitals(options.folder, self._send, self._health, Places())
        self.glances = {end: it.glance() for end, it in self.posts.items()}

    def close(self) -> None:
        """Hang up, and save the section as it stands."""
        self.broker.close()
        if self._owner:
            self._owner.work.save(self._scribe, final=True)

    def _send(self, subject: str, message: messages.Message, keep_s: int | None = None) -> None:
        if self._claimant.holds:
            self.broker.send(subject, message, keep_s)

    def _hear(self, sender: str, subject: str, message: messages.Any) -> None:
        if sender == self._login.name:
            if isinstance(message, messages.Claim):
                self._claimant.hear(message, wall_ms())
            elif message == messages.Alive(False):
                self._vitals.forget()
        elif self._claimant.holds:
            (self._reporting if sender == DESK else self._neighbours[sender]).hear(message)

    def tend(self) -> None:
        """Do all that is due."""
        if claim := self._claimant.tend(self.broker.trouble is None, wall_ms()):
            self.broker.send(topics.CLAIM, claim)
        for end, post in self.posts.items():
            other = self.glances.get(far(end))
            post.onward = other.came_in if other else None
            post.tend()
            self.glances[end] = post.glance()
        self._reporting.tend()
        if self._claimant.holds and not self.broker.trouble:
            if self._joins != self.broker.joins:
                self._joins = self.broker.joins
                self._vitals.forget()
            self._vitals.tend()

    @property
    def sleep_s(self) -> float:
        """How long until it next has something to do."""
        posts = (it.sleep_s for it in self.posts.values())
        return min(CLAIM_MS / 1000, self._reporting.sleep_s, *posts)

    def _rivalry(self) -> Text | None:
        words = text(
            "Two kiosks both claim to be {name}. Give each its own link.toml.",
            name=self._login.name,
        )
        return words if self._claimant.has_rival else None

    def trouble(self, post: Post) -> Text | None:
        """Why this section cannot be worked, if it cannot."""
        if post.is_linked:
            return None
        name = station_name(post.stretch.route, far(post.end))
        if version := self.broker.sieve.other_version(post.neighbour):
            if version > messages.VERSION:
                return text("{station} has a newer release. Update this kiosk.", station=name)
            return text("{station} has an older release. Update that kiosk.", station=name)
        silent = text("The kiosk at {station} does not answer.", station=name)
        return self.broker.trouble or self._rivalry() or post.mismatch() or silent

    def _health(self) -> tuple[int, list[str], list[str], dict[str, int]]:
        visitors, wiring, faults = self._condition()
        troubles = [self._rivalry(), *map(self.trouble, self.posts.values())]
        faults += dict.fromkeys(it.render() for it in troubles if it)
        return visitors, wiring, faults, dict(self.broker.sieve.dropped)
