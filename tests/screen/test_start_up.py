from kiosk.fleet.displays import connected_card
from kiosk.screen.__main__ import has_mouse, input_provider


def put(root, files):
    for name, words in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(words)


def test_the_card_with_a_display_is_found_whatever_its_number(tmp_path):
    put(tmp_path, {"card0-HDMI-A-1/status": "disconnected\n"})
    assert connected_card(tmp_path) is None
    put(tmp_path, {"card2-DSI-1/status": "connected\n"})
    assert connected_card(tmp_path) == 2


def test_a_touch_screen_is_the_one_provider_and_a_touch_pad_is_not(tmp_path):
    def device(name, properties):
        sysfs = f"sys/class/input/{name}/device"
        axes = {f"{sysfs}/capabilities/abs": "260800000000003\n"}
        put(tmp_path, {f"{sysfs}/properties": properties, f"dev/input/{name}": "", **axes})

    device("event0", "5\n")
    assert input_provider(True, tmp_path).startswith("mouse")
    device("event1", "2\n")
    assert input_provider(True, tmp_path) == f"mtdev,{tmp_path}/dev/input/event1"
    assert input_provider(False, tmp_path).startswith("mouse")


def test_a_pointer_is_drawn_for_a_mouse_and_not_for_hdmis_remote_control(tmp_path):
    sysfs = "sys/class/input/event0/device/capabilities"
    put(tmp_path, {f"{sysfs}/rel": "3\n", f"{sysfs}/key": "ffffc000 0 0 0\n"})
    assert not has_mouse(tmp_path)
    put(tmp_path, {f"{sysfs}/key": "70000 0 0 0 0\n"})
    assert has_mouse(tmp_path)
