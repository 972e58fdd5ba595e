import pytest

from kiosk.errors import LineClearError
from kiosk.rulebook.library import build, read_source

HEAD = 'instruments = ["daido"]\nrule = "5.33"\nsteps = [\n  "X insert sm-key",\n'


@pytest.mark.parametrize(
    ("step", "said"),
    [
        ('"X turn handel tgt"', "Did you mean 'handle'?"),
        ('"X turn handle tgt"', "refused (not-accepted)"),
        ('"expect X ter lit"', "never comes true"),
        ('"X say {trian}"', "Did you mean '{train}'?"),
        ('{ do = "X bell 1", why = "{0.__class__}" }', "not a gap"),
        ('{ include = "unlok" }', "Did you mean 'unlock'?"),
        ('{ do = "X bell 1", coatch = "Ring" }', "Did you mean 'coach'?"),
        ('"section sge"', "a step that a procedure can have"),
    ],
)
def test_a_fault_in_a_procedure_is_found_on_its_line(tmp_path, step, said):
    (path := tmp_path / "mine.toml").write_text(f"{HEAD}  {step},\n]\n")
    with pytest.raises(LineClearError, match=r"mine\.toml:5: ") as error:
        build(read_source(path), "daido", "X")
    assert said in str(error.value)
