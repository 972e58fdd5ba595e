import pytest

from kiosk import fonts

pytestmark = pytest.mark.skipif(
    not fonts.font_file("sans", "Devanagari").exists(), reason="needs fonts-noto-core"
)


@pytest.fixture(scope="module")
def typesetting(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("KIVY_HOME", str(tmp_path_factory.mktemp("kivy")))
        for name, value in {"NO_ARGS": "1", "LOG_MODE": "PYTHON", "TEXT": "sdl2"}.items():
            patch.setenv(f"KIVY_{name}", value)
        from kiosk.screen import typesetting
    return typesetting


def result(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def test_words_are_wrapped_then_made_smaller_and_at_last_cut(typesetting):
    words = "Turn the handle to Train Going To"

    def fit(room, most):
        return result(typesetting.fit(words, "sans", 20, room, most))

    assert fit(400, 1) == (20, [words])
    assert fit(200, 2) == (20, ["Turn the handle to", "Train Going To"])
    pixels, lines = fit(280, 1)
    assert (pixels < 20, lines) == (True, [words])
    pixels, (line,) = fit(120, 1)
    assert (pixels, line[-1]) == (14, "…")
    assert words.startswith(line[:-1])


def test_a_conjunct_is_measured_as_one_letter_even_in_a_font_that_was_reopened(typesetting):
    def width(words, face="sans", pixels=40):
        return result(typesetting.line_width(words, face, pixels))

    apart = width("क") + width("ष")
    # Kivy keeps 64 fonts open.
    assert all(width("e", "bold", pixels) for pixels in range(50, 120))
    assert width("क्ष") < 0.7 * apart
