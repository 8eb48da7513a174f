"""Programs written against a release keep working. Never edit a pin to make this pass."""

import json

import pytest

import interface
from samples import DATA

PINS = [json.loads(path.read_text()) for path in sorted(DATA.glob("interface-*.json"))]
# A default may become None, which then stands for the setting of a stored code or else the old one.
_OPEN_DEFAULTS = ("None", "optional")
# A time limit may grow on purpose, for that only tightens the bounds that come back.
_LONGER_LIMITS = {("qcsearch.inspect_seed", "time_limit")}


def test_there_is_a_pin():
    assert PINS


@pytest.mark.parametrize("pin", PINS)
def test_released_names_and_arguments_remain(pin):
    today = interface.python_interface()
    assert set(pin["python"]) <= set(today)
    for name, arguments in pin["python"].items():
        for argument, (place, default) in arguments.items():
            assert argument in today[name], (name, argument)
            new_place, new_default = today[name][argument]
            assert place in (None, new_place), (name, argument)
            if (name, argument) in _LONGER_LIMITS:
                assert float(new_default) >= float(default)
            elif default != "required":
                assert new_default in (default, *_OPEN_DEFAULTS), (name, argument)
        added = (today[name][each][1] for each in today[name] if each not in arguments)
        assert "required" not in added, name


@pytest.mark.parametrize("pin", PINS)
def test_released_commands_and_flags_remain(pin):
    today = interface.command_interface()
    for command, flags in pin["commands"].items():
        assert set(flags) <= set(today[command]), command
        for flag, now in today[command].items():
            then = flags.get(flag, {"required": False, "default": now["default"], "choices": []})
            assert now["required"] <= then["required"], (command, flag)
            # Releases of click differ on whether a flag's default is False or unset.
            if now["default"] is not False or then["default"]:
                assert now["default"] in (then["default"], None), (command, flag)
            assert set(then["choices"]) <= set(now["choices"]), (command, flag)


def test_released_json_fields_remain():
    today = interface.json_fields()
    for pin in PINS:
        for command, fields in pin["json"].items():
            assert set(fields) - set(today[command]) == set(), command
